"""Money in, and credits paid back out."""
