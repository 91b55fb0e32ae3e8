"""Putting bills right: canceling and rebilling, adjustments, and meter error."""
