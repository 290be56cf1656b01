"""Foundations that know nothing about wind: errors, values, limits, compilation and threads."""
