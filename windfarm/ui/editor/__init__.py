"""The map that a user can draw on: inline SVG, with no build step and no network."""
