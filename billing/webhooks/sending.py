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
_DEFAULT_PORTS = {"https": 443, "http": 80}


class UnableToDeliver(Refusal):
    pass


def resolve(url: str) -> tuple[str, int]:
    """The IP address and port to connect to. Refuses plain HTTP and private addresses, unless a setting allows them.

    The address that was checked is the one that is used, so a name cannot be pointed elsewhere in between.
    """
    parts = urlsplit(url)
    allow_private = settings.WEBHOOKS_ALLOW_PRIVATE
    schemes = ("https", "http") if allow_private else ("https",)
    if parts.scheme not in schemes or not parts.hostname or parts.username:
        raise UnableToDeliver("A webhook's address starts with https://, and holds no user name.")
    try:
        port = parts.port or _DEFAULT_PORTS[parts.scheme]
        answers = socket.getaddrinfo(parts.hostname, port, type=socket.SOCK_STREAM)
    except (OSError, ValueError) as error:
        raise UnableToDeliver(f"{parts.hostname} cannot be found. Check the address and its port.") from error
    addresses = [str(socket_address[0]) for *_, socket_address in answers]
    if not allow_private and not all(_is_public(address) for address in addresses):
        raise UnableToDeliver(f"{parts.hostname} is a private address. UTILITYBO_WEBHOOKS_ALLOW_PRIVATE allows those.")
    return addresses[0], port


def _is_public(text: str) -> bool:
    address = ipaddress.ip_address(text)
    # An IPv6 address can stand for an IPv4 one.
    if isinstance(address, ipaddress.IPv6Address) and address.ipv4_mapped:
        address = address.ipv4_mapped
    return address.is_global and not address.is_multicast


def signature(secret: str, timestamp: int, body: bytes) -> str:
    """The Utilitybo-Signature header. The time is signed too, so that a receiver can refuse a replay."""
    digest = hmac.new(secret.encode(), f"{timestamp}.".encode() + body, "sha256").hexdigest()
    return f"t={timestamp},v1={digest}"


def _post(delivery: Delivery) -> None:
    webhook = delivery.webhook
    address = resolve(webhook.url)
    parts = urlsplit(webhook.url)
    path = urlunsplit(("", "", parts.path or "/", parts.query, ""))

    message = {"id": delivery.pk, "event": delivery.event, "created_at": delivery.created_at, "data": delivery.data}
    body = json.dumps(message, cls=ExactEncoder).encode()
    timestamp = int(timezone.now().timestamp())
    headers = {
        "Content-Type": "application/json",
        "Utilitybo-Signature": signature(unseal(webhook.sealed_secret), timestamp, body),
    }

    with closing(http.client.HTTPConnection(parts.netloc)) as connection:
        # The socket is opened here, as the connection would look the name up again.
        connection.sock = socket.create_connection(address, TIMEOUT_SECONDS)
        if parts.scheme == "https":
            connection.sock = ssl.create_default_context().wrap_socket(connection.sock, server_hostname=parts.hostname)
        connection.request("POST", path, body, headers)
        status = connection.getresponse().status
    # A redirect counts as a failure, as it could lead to an address that was not checked.
    if not 200 <= status < 300:
        raise UnableToDeliver(f"It answered {status}.")


def deliver_waiting() -> None:
    """Send the deliveries that are due. One that fails is tried again later, at growing intervals."""
    some_are_left = send_waiting(Delivery.objects.filter(webhook__active=True), _post)
    if some_are_left:
        jobs.enqueue(DELIVER)


def add_webhook(*, url: str, events: Sequence[str]) -> str:
    """Add a webhook, and return its signing secret. Refuses an address that `resolve` does."""
    resolve(url)
    secret = f"whsec_{secrets.token_urlsafe(32)}"
    Webhook.objects.create(url=url, events=list(events), sealed_secret=seal(secret))
    return secret


def switch_webhook(*, webhook: Webhook) -> None:
    """Turn it off, or on again. What happens while it is off is never delivered; what was already queued waits."""
    webhook.active = not webhook.active
    webhook.save()
