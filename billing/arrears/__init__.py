"""What happens when a bill is not paid."""
