"""The admin of bills, one-off charges, runs and held accounts."""

from billing.bills.admin import bills, runs  # noqa: F401 - each registers its pages.
