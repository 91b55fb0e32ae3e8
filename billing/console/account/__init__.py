"""The account page, which draws on every app."""
