"""What each utility's filing says: schedules, charges, factors, taxes, fees and rules."""
