from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from billing.webhooks.models import EVENTS, Delivery, Webhook
from billing.webhooks.sending import DELIVER, add_webhook, switch_webhook
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.forms import TaskForm
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import list_view, operation_button, page
from utilitybo.jobs.outbox import send_again


class WebhookForm(TaskForm):
    url = forms.URLField(label="Address", max_length=500, assume_scheme="https")
    events = forms.MultipleChoiceField(choices=[(name, name) for name in EVENTS], widget=forms.CheckboxSelectMultiple)


@admin.register(Webhook)
class WebhookAdmin(RecordAdmin):
    list_display = facts = ["url", "events", "active"]
    actions_list = ["create"]
    actions_detail = ["switch"]
    switch = operation_button(
        "Turn it on or off", "webhooks.change_webhook", switch_webhook, intro="While it is off, it hears of nothing."
    )

    @list_view("Add a webhook", "webhooks.add_webhook", "add")
    def create(self, request: HttpRequest) -> HttpResponseBase:
        def perform(**given: Any) -> HttpResponseBase:
            facts, back = [("Signing secret", add_webhook(**given))], [("Back to the webhooks", list_url(Webhook))]
            return page(
                request, "The new webhook", [Panel(text="Copy it now: it is not shown again.", facts=facts, links=back)]
            )

        return self.task(request, title="Add a webhook", form=WebhookForm, perform=perform)


@admin.register(Delivery)
class DeliveryAdmin(RecordAdmin):
    list_display = ["__str__", "webhook", "event", "created_at", "attempts", "standing"]
    list_filter = ["event"]
    list_select_related = ["webhook"]
    ordering = ["-id"]
    facts = ["webhook", "event", "data", "created_at", "sent_at", "attempts", "next_at", "error"]
    actions_detail = ["again"]
    again = operation_button(
        "Try it again",
        "webhooks.change_delivery",
        partial(send_again, task=DELIVER),
        when=lambda each: not each.sent_at,
    )
