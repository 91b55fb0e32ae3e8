from billing.transport.admin import curtailments, days, months, suppliers  # noqa: F401 - they register their pages.
