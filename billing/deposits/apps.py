from django.apps import AppConfig

from utilitybo.events import balances_settled, record_changed, service_ended


class DepositsConfig(AppConfig):
    name = "billing.deposits"

    def ready(self) -> None:
        from billing.deposits.operations import holding, taking

        balances_settled.connect(taking.notice_payments)
        balances_settled.connect(holding.review_after_entries)
        record_changed.connect(holding.review_records)
        service_ended.connect(holding.return_at_move_out)
