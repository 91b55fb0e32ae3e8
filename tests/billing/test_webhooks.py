"""Managing webhooks in the admin. Their signatures and retries are in test_safety.py."""

import http.server
import json
import threading

import pytest

from billing.webhooks.models import Delivery, Webhook
from billing.webhooks.sending import add_webhook
from tests.pages import submit, text_of
from utilitybo.admin.links import admin_url, list_url


class Receiver(http.server.HTTPServer):
    """A program of our own that listens, answers with `status`, and keeps each event's name."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        self.status = 204
        self.events = []


class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.events.append(json.loads(body)["event"])
        self.send_response(self.server.status)
        self.end_headers()


@pytest.fixture
def receiver(settings):
    settings.WEBHOOKS_ALLOW_PRIVATE = True
    with Receiver() as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        yield server
        server.shutdown()


def fill_in(client, url, events):
    return text_of(client.post(list_url(Webhook, "create"), {"url": url, "events": events}))


def test_a_webhook_hears_of_its_own_events_and_only_while_it_is_on(okaloosa, receiver, browser):
    administrator = browser()
    page = fill_in(administrator, receiver.url, ["payment.posted"])
    assert "Signing secret whsec_" in page

    okaloosa.owe("RES", starts="2025-11-01")
    okaloosa.pay("2025-12-06", 10)
    submit(administrator, admin_url(Webhook.objects.get(), "switch"))
    okaloosa.pay("2025-12-07", 20)

    assert receiver.events == ["payment.posted"]
    assert Delivery.objects.get().data["amount"] == "10.00"


def test_a_private_address_is_refused_on_the_form(receiver, browser, settings):
    settings.WEBHOOKS_ALLOW_PRIVATE = False
    url = receiver.url.replace("http", "https")
    assert "is a private address" in fill_in(browser(), url, ["bill.issued"])
    assert not Webhook.objects.exists()


def test_a_failed_delivery_can_be_tried_again_until_it_is_sent(okaloosa, receiver, browser):
    add_webhook(url=receiver.url, events=["bill.issued"])
    receiver.status = 500
    okaloosa.owe("RES", starts="2025-11-01")
    assert Delivery.objects.get().error == "It answered 500."
    administrator = browser()
    again = admin_url(Delivery.objects.get(), "again")

    receiver.status = 204
    submit(administrator, again)

    assert "It has been sent." in text_of(administrator.post(again, follow=True))
    assert receiver.events == ["bill.issued", "bill.issued"]
