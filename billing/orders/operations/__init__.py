"""Scheduling, completing and canceling service orders."""
