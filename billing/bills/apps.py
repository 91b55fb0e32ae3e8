"""The app's name in the admin."""

from django.apps import AppConfig


class BillsConfig(AppConfig):
    name = "billing.bills"
    verbose_name = "Billing"
