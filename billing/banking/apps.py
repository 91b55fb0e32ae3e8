from django.apps import AppConfig

from utilitybo.events import entries_posted


class BankingConfig(AppConfig):
    name = "billing.banking"

    def ready(self) -> None:
        from billing.banking.operations import authorizing

        entries_posted.connect(authorizing.schedule_debits)
