"""Mailings: paper bills, letters and summary statements, as one file for the mail house."""
