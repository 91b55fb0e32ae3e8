"""Who is served: customers, premises, accounts, agreements, meters, cycles and reads."""
