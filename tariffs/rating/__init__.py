"""Pricing: a pure function from a tariff book and a period of service to the lines of a bill."""

from tariffs.rating.book import Book, DatedValue, Element, Schedule
from tariffs.rating.pricing import rate
from tariffs.rating.service import CannotPrice, Line, Priced, Service, Surcharge

__all__ = ["Book", "CannotPrice", "DatedValue", "Element", "Line", "Priced", "Schedule", "Service", "Surcharge", "rate"]
