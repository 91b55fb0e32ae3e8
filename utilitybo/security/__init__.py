"""Who may come in and what is kept secret: signing in, API scopes and encryption."""
