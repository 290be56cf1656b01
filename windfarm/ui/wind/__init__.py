"""The Wind page."""
