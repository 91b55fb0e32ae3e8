"""The admin of webhooks and their deliveries."""

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from billing.webhooks import actions
from billing.webhooks.models import Delivery, Webhook
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.buttons import record_button
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import TaskPage, list_view, page


@admin.register(Webhook)
class WebhookAdmin(RecordAdmin):
    list_display = ["url", "events", "active"]
    facts = ["url", "events", "active"]
    actions_list = ["create"]
    actions_detail = ["switch"]

    switch = record_button("Turn it on or off", actions.switch_webhook, intro="While it is off, it hears of nothing.")

    @list_view("Add a webhook", actions.add_webhook.permission, "add")
    def create(self, request: HttpRequest) -> HttpResponseBase:
        def show_secret(secret: str) -> HttpResponseBase:
            panel = Panel(
                text="Copy it now: it is not shown again.",
                facts=[("Signing secret", secret)],
                links=[("Back to the webhooks", list_url(Webhook))],
            )
            return page(request, "The new webhook", [panel])

        task = TaskPage(request=request, title="Add a webhook", back=list_url(Webhook))
        return task.for_action(actions.add_webhook, then=show_secret)


@admin.register(Delivery)
class DeliveryAdmin(RecordAdmin):
    list_display = ["__str__", "webhook", "event", "created_at", "attempts", "standing"]
    list_filter = ["event"]
    list_select_related = ["webhook"]
    ordering = ["-id"]
    facts = ["webhook", "event", "data", "created_at", "sent_at", "attempts", "next_at", "error"]
    actions_detail = ["again"]

    again = record_button("Try it again", actions.retry_delivery)
