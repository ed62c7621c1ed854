"""Runs the analyses of a report, and returns them as one result."""
