"""Operations on bank accounts: authorizing debits, sending them, and acting on what the bank says back."""
