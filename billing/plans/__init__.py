"""Budget billing and summary billing."""
