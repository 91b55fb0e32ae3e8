from django.apps import AppConfig


class BillsConfig(AppConfig):
    name = "billing.bills"
    verbose_name = "Billing"
