"""Extending mains and services: allowances, refundable advances, and area surcharges."""
