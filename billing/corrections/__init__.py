"""Putting bills right: cancelling and rebilling, adjustments, and meter error."""
