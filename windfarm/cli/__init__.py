"""The command line. It does the dashboard's work through the same functions."""

from windfarm.cli.commands import main

__all__ = ["main"]
