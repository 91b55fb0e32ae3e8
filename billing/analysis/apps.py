from django.apps import AppConfig

from utilitybo.events import rate_change_entered


class AnalysisConfig(AppConfig):
    name = "billing.analysis"

    def ready(self) -> None:
        from billing.analysis.studies import study_new_change

        rate_change_entered.connect(study_new_change)
