"""What staff and programs can do with accounts, a module to a subject."""
