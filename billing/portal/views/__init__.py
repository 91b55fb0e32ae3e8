"""The customers' pages. Their text is translated, and their forms are Django's own."""
