"""Everything that changes an account, its agreement, its meters or its reads."""
