"""Whether a shut-off for non-payment that has been made was allowed at its own time, whatever has happened since."""

from datetime import date, datetime

from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.models import Account
from accounts.queries import standing_on
from billing.arrears import shutoff
from billing.arrears.models import Contact, Protection
from billing.arrears.queries import plans_of
from billing.ledger.models import Entry
from billing.ledger.queries import movements
from utilitybo.db import in_force_on


def paid_later_that_day(account: Account, at: datetime) -> bool:
    """Whether a payment was taken after a moment, on the same day."""
    return _payments_after(account, at).filter(created_at__date=timezone.localdate(at)).exists()


def verdict_at_the_time(account: Account, at: datetime) -> shutoff.Verdict:
    """As `may_shut_off` would have answered: under the notice of that day, and before the payments taken afterward."""
    day = timezone.localdate(at)
    later_ids = set(_payments_after(account, at).values_list("pk", flat=True))
    protections = list(account.utility.protections.filter(in_force_on(day), Q(account=account) | Q(account=None)))
    facts = shutoff.Facts(
        customer_class=standing_on(account, day).customer_class,
        entries=[entry for entry in movements([account.pk])[account.pk] if entry.id not in later_ids],
        notice=_notice_on(account, day),
        bill_dates=list(account.bills.filter(date__lte=day).values_list("date", flat=True)),
        disputes=[dispute.amount for dispute in protections if dispute.kind == Protection.Kind.DISPUTE],
        medical=any(protection.kind == Protection.Kind.MEDICAL for protection in protections),
        weather="; ".join(hold.note for hold in protections if hold.kind == Protection.Kind.WEATHER),
        plans=plans_of([account.pk])[account.pk],
        has_phone=bool(account.customer.phone),
        attempts=[
            shutoff.Attempt(timezone.make_naive(contact.at), contact.how == Contact.How.PHONE, contact.reached)
            for contact in account.contacts.filter(at__lte=at)
        ],
    )
    return shutoff.may_shut_off(facts, timezone.make_naive(at), account.utility.rules_on(day))


def _payments_after(account: Account, at: datetime) -> QuerySet[Entry]:
    """A payment has a day and no hour, so those of the same day go by when they were entered."""
    return account.entries.filter(kind=Entry.Kind.PAYMENT, effective_on=timezone.localdate(at), created_at__gt=at)


def _notice_on(account: Account, day: date) -> shutoff.Warned | None:
    in_force = account.notices.filter(Q(cleared_on=None) | Q(cleared_on__gte=day), date__lte=day, groundless=False)
    notice = in_force.order_by("date").last()
    if notice is None:
        return None
    extended_to = date.fromisoformat(notice.extension.printed["earliest"]) if notice.extension else None
    return shutoff.Warned(notice.date, notice.earliest, extended_to)
