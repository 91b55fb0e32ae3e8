from django.apps import AppConfig

from utilitybo.events import entries_posted, order_completed, refunds_queued


class WebhooksConfig(AppConfig):
    name = "billing.webhooks"

    def ready(self) -> None:
        from billing.webhooks import announcing

        entries_posted.connect(announcing.announce_entries)
        order_completed.connect(announcing.announce_order)
        refunds_queued.connect(announcing.announce_refunds)
