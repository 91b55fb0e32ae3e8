from django.apps import AppConfig

from utilitybo.events import order_completed, service_ended


class PlansConfig(AppConfig):
    name = "billing.plans"

    def ready(self) -> None:
        from billing.plans.operations import budgets

        order_completed.connect(budgets.end_after_collection)
        service_ended.connect(budgets.end_with_service)
