"""Files in: each kind of table or bank file is checked row by row, and stored through its own app's operations."""
