"""Notices and receipts: what is sent to a customer apart from the bill."""
