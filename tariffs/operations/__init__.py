"""Changes to a tariff. None of them posts to the ledger."""
