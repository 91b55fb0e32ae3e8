"""What an agreement commits a customer to beyond the monthly bill, and its yearly reviews."""
