from django.apps import AppConfig

from utilitybo.events import service_ended


class ContractsConfig(AppConfig):
    name = "billing.contracts"

    def ready(self) -> None:
        from billing.contracts.operations.leaving import charge_for_leaving

        service_ended.connect(charge_for_leaving)
