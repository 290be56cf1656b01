"""The Turbine page."""
