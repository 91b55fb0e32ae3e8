"""Mail goes through an outbox, so that a failing server loses nothing and holds nothing up."""

from collections.abc import Sequence

from django.core.mail import send_mail

from utilitybo import jobs
from utilitybo.jobs.outbox import send_waiting
from utilitybo.models import Mail
from utilitybo.security.encryption import seal, unseal

SEND = "utilitybo.tasks.send_mail"


def mail(to: str, subject: str, body: str, key: str | None = None) -> Mail:
    """An unsaved message. One with a key is queued only once."""
    # The body may hold a link that signs someone in. A name in the subject must not start another header.
    return Mail(to=to, subject=" ".join(subject.split())[:200], sealed_body=seal(body), key=key)


def queue_mail(messages: Sequence[Mail]) -> None:
    if messages:
        Mail.objects.bulk_create(messages, ignore_conflicts=True)
        jobs.enqueue(SEND)


def send_queued_mail() -> None:
    def send(message: Mail) -> None:
        send_mail(message.subject, unseal(message.sealed_body), None, [message.to])

    if send_waiting(Mail.objects.all(), send, lease=None):
        jobs.enqueue(SEND)
