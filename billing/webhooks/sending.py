"""Signing and posting deliveries, only to addresses that are allowed."""

import hmac
import http.client
import ipaddress
import json
import secrets
import socket
import ssl
from collections.abc import Sequence
from contextlib import closing
from urllib.parse import urlsplit, urlunsplit

from django.conf import settings
from django.utils import timezone

from billing.webhooks.models import Delivery, Webhook
from utilitybo import jobs
from utilitybo.errors import Refusal
from utilitybo.jobs.outbox import send_waiting
from utilitybo.security.encryption import seal, unseal
from utilitybo.tables.writer import ExactEncoder

DELIVER = "billing.webhooks.tasks.deliver"
TIMEOUT_SECONDS = 10


class UnableToDeliver(Refusal):
    pass


def resolve(url: str) -> tuple[str, int]:
    """The address to connect to. It is checked each time and then used, so a name cannot change in between."""
    parts, private = urlsplit(url), settings.WEBHOOKS_ALLOW_PRIVATE
    if parts.scheme not in (("https", "http") if private else ("https",)) or not parts.hostname or parts.username:
        raise UnableToDeliver("A webhook's address starts with https://, and holds no user name.")
    try:
        port = parts.port or (443 if parts.scheme == "https" else 80)
        addresses = [str(found[4][0]) for found in socket.getaddrinfo(parts.hostname, port, type=socket.SOCK_STREAM)]
    except (OSError, ValueError) as error:
        raise UnableToDeliver(f"{parts.hostname} cannot be found: {error}") from error
    for address in map(ipaddress.ip_address, addresses):
        inner = getattr(address, "ipv4_mapped", None) or address
        if not private and (inner.is_multicast or not inner.is_global):
            raise UnableToDeliver(
                f"{parts.hostname} is a private address. UTILITYBO_WEBHOOKS_ALLOW_PRIVATE allows those."
            )
    return addresses[0], port


def signature(secret: str, timestamp: int, body: bytes) -> str:
    return f"t={timestamp},v1={hmac.new(secret.encode(), b'%d.%s' % (timestamp, body), 'sha256').hexdigest()}"


def _post(delivery: Delivery) -> None:
    parts, target = urlsplit(delivery.webhook.url), resolve(delivery.webhook.url)
    message = {"id": delivery.pk, "event": delivery.event, "created_at": delivery.created_at, "data": delivery.data}
    body = json.dumps(message, cls=ExactEncoder).encode()
    signed = signature(unseal(delivery.webhook.sealed_secret), int(timezone.now().timestamp()), body)
    with closing(http.client.HTTPConnection(parts.netloc)) as peer:
        peer.sock = socket.create_connection(target, TIMEOUT_SECONDS)
        if parts.scheme == "https":
            peer.sock = ssl.create_default_context().wrap_socket(peer.sock, server_hostname=parts.hostname)
        headers = {"Content-Type": "application/json", "Utilitybo-Signature": signed}
        peer.request("POST", urlunsplit(("", "", parts.path or "/", parts.query, "")), body, headers)
        if not 200 <= (answer := peer.getresponse().status) < 300:  # A redirect is not followed.
            raise UnableToDeliver(f"It answered {answer}.")


def deliver_waiting() -> None:
    if send_waiting(Delivery.objects.filter(webhook__active=True), _post):
        jobs.enqueue(DELIVER)


def add_webhook(*, url: str, events: Sequence[str]) -> str:
    """Return its signing secret."""
    resolve(url)
    secret = f"whsec_{secrets.token_urlsafe(32)}"
    Webhook.objects.create(url=url, events=list(events), sealed_secret=seal(secret))
    return secret


def switch_webhook(*, webhook: Webhook) -> None:
    webhook.active = not webhook.active
    webhook.save()
