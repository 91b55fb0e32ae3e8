"""The admin of transportation. Importing each module registers its pages."""

from billing.transport.admin import curtailments, days, months, suppliers  # noqa: F401
