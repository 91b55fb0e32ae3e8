"""What changes contracts: financing equipment, leaving early, and deciding what yearly reviews propose."""
