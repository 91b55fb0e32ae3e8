"""Everything that changes a supplier, its gas days or its months."""
