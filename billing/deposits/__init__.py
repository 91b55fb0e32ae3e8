"""Deposits, their interest, and what may stand in for them."""
