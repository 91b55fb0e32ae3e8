"""What an administrator can do with webhooks. They have no routes in the API."""

from billing.webhooks import sending
from billing.webhooks.inputs import WebhookInput
from billing.webhooks.models import EVENTS, Delivery, Webhook
from utilitybo.actions import Condition, Given, Nothing, list_action, record_action
from utilitybo.jobs.outbox import send_again

IS_NOT_SENT = Condition(lambda delivery: delivery.sent_at is None, "It has been sent.")


@list_action(WebhookInput, "webhooks.add_webhook")
def add_webhook(given: Given) -> str:
    """Add a webhook, and return its signing secret."""
    events = [event for event in EVENTS if event in given["events"]]
    return sending.add_webhook(url=given["url"], events=events)


@record_action(Nothing, "webhooks.change_webhook")
def switch_webhook(webhook: Webhook, given: Given) -> None:
    """Turn a webhook off, or on again."""
    sending.switch_webhook(webhook=webhook)


@record_action(Nothing, "webhooks.change_delivery", when=IS_NOT_SENT)
def retry_delivery(delivery: Delivery, given: Given) -> None:
    """Try a delivery again now, with a fresh count of attempts."""
    send_again(record=delivery, task=sending.DELIVER)
