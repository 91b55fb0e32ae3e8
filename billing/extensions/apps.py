from django.apps import AppConfig

from utilitybo.events import entries_posted, order_completed


class ExtensionsConfig(AppConfig):
    name = "billing.extensions"

    def ready(self) -> None:
        from billing.extensions.operations import amortizing, refunds

        order_completed.connect(refunds.connect_after_move_in)
        entries_posted.connect(amortizing.review_after_bills)
