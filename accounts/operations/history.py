"""Usage that an earlier system billed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Installation, PastUsage
from accounts.queries import lock_account_ids
from tariffs.events import billing_inputs_changed
from tariffs.models import Utility
from utilitybo.batches import Outcome, grouped
from utilitybo.errors import Refusal
from utilitybo.money import cents


@dataclass(frozen=True)
class NewUsage:
    meter: str
    starts: date
    ends: date
    therms: Decimal


@transaction.atomic
def store_usage(*, utility: Utility, usage: Sequence[NewUsage]) -> list[Outcome[PastUsage]]:
    """A meter's history goes to the first account that had the meter here."""
    installed = Installation.objects.filter(meter__utility=utility, meter__number__in={each.meter for each in usage})
    first = {each.meter.number: each for each in installed.select_related("meter", "account").order_by("-starts")}
    account_ids = lock_account_ids(each.account_id for each in first.values())
    known = grouped(PastUsage.objects.filter(account__in=account_ids), lambda past: (past.account_id, past.point))
    outcomes: list[Outcome[PastUsage]] = []
    for new in usage:
        try:
            if (place := first.get(new.meter)) is None:
                raise Refusal(f"There is no meter {new.meter}.")
            outcomes.append(_place(new, place, known[place.account_id, place.point]))
        except Refusal as refusal:
            outcomes.append(Outcome(problem=str(refusal)))
    PastUsage.objects.bulk_create(outcome.record for outcome in outcomes if outcome.stored and outcome.record)
    billing_inputs_changed(utility_id=utility.pk)
    return outcomes


def _place(new: NewUsage, installation: Installation, known: list[PastUsage]) -> Outcome[PastUsage]:
    account = installation.account
    if new.ends <= new.starts:
        raise Refusal(f"The period must end after it starts, but runs from {new.starts} to {new.ends}.")
    if new.therms < 0:
        raise Refusal(f"Therms cannot be negative ({new.therms}).")
    if new.ends > account.starts:
        raise Refusal(f"Account {account.number} is billed here from {account.starts}; its history must end by then.")
    if new.ends <= account.service_since < account.starts:
        return Outcome(warning="Use from before an account's service_since was an earlier occupant's, and is left out.")
    for old in known:
        if (old.starts, old.ends, old.therms) == (new.starts, new.ends, cents(new.therms)):
            return Outcome(old)
        if old.starts < new.ends and new.starts < old.ends:
            raise Refusal(f"Meter {new.meter} already has {old.therms} therms from {old.starts} to {old.ends}.")
    known.append(
        PastUsage(account=account, point=installation.point, starts=new.starts, ends=new.ends, therms=cents(new.therms))
    )
    return Outcome(known[-1], stored=True)
