from django.apps import AppConfig

from utilitybo.events import balances_settled


class PaymentsConfig(AppConfig):
    name = "billing.payments"

    def ready(self) -> None:
        from billing.payments.operations.leftovers import tidy_balances

        balances_settled.connect(tidy_balances)
