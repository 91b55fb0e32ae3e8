"""Undoing an import. `operation.undo_import` does what all kinds share, and each kind has a function of its own."""
