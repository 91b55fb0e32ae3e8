"""Tariff files: their shape, their checks, and reading and writing them."""
