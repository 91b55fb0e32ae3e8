from billing.bills.admin import bills, runs  # noqa: F401 - each registers its pages.
