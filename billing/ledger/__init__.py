"""The double-entry journal, from which every balance is derived."""
