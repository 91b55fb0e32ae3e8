from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from operator import attrgetter

from django.db.models import Q
from django.utils import timezone

from accounts.models import Account
from billing.arrears import shutoff
from billing.arrears.installments import InstallmentPlan
from billing.arrears.models import Arrangement, Contact, Incident, Lateness, Notice, Protection
from billing.bills.models import Bill
from billing.ledger.queries import movements, position
from billing.payments.models import Payment
from billing.payments.operations.returns import is_dishonour
from tariffs.models import Utility
from tariffs.vocabulary import Blemish
from utilitybo.batches import grouped
from utilitybo.db import in_force_on
from utilitybo.money import dollars

_by_account = attrgetter("account_id")


def plans_of(account_ids: Iterable[int]) -> dict[int, list[InstallmentPlan]]:
    found = grouped(Arrangement.objects.filter(account__in=account_ids), _by_account)
    return defaultdict(list, {pk: [each.plan for each in same] for pk, same in found.items()})


def _local(moment: datetime) -> datetime:
    return timezone.localtime(moment).replace(tzinfo=None)


def verdicts(utility: Utility, accounts: Sequence[Account], at: datetime) -> dict[int, shutoff.Verdict]:
    """Whether each account may be shut off for non-payment, in a fixed number of queries."""
    ids, now = [account.pk for account in accounts], _local(at)
    entries, plans = movements(ids), plans_of(ids)
    live = Notice.objects.filter(account__in=ids, cleared_on=None).select_related("extension")
    notices = {
        each.account_id: shutoff.Warned(
            each.date, each.earliest, date.fromisoformat(each.extension.printed["earliest"]) if each.extension else None
        )
        for each in live
    }
    protecting = utility.protections.filter(in_force_on(now.date()), Q(account__in=ids) | Q(account=None))
    protections = grouped(protecting, attrgetter("account_id", "kind"))
    contacts = grouped(Contact.objects.filter(account__in=ids), _by_account)
    billed = grouped(Bill.objects.live().filter(account__in=ids).values_list("account", "date"), lambda row: row[0])
    return {
        account.pk: shutoff.may_shut_off(
            shutoff.Facts(
                customer_class=account.customer_class,
                entries=entries[account.pk],
                notice=notices.get(account.pk),
                bill_dates=[day for _, day in billed[account.pk]],
                disputes=[each.amount for each in protections[account.pk, Protection.Kind.DISPUTE]],
                medical=bool(protections[account.pk, Protection.Kind.MEDICAL]),
                weather="; ".join(each.note for each in protections[None, Protection.Kind.WEATHER]),
                plans=plans[account.pk],
                has_phone=bool(account.customer.phone),
                attempts=[
                    shutoff.Attempt(_local(c.at), c.how == Contact.How.PHONE, c.reached) for c in contacts[account.pk]
                ],
            ),
            now,
            utility.rules,
        )
        for account in accounts
    }


def may_shut_off(account: Account, at: datetime) -> shutoff.Verdict:
    return verdicts(account.utility, [account], at)[account.pk]


def blemishes(utility: Utility, account_ids: Sequence[int]) -> dict[int, list[tuple[date, str]]]:
    """Each account's payment record, oldest first."""
    late = Lateness.objects.filter(account__in=account_ids, round=0, bill__cancellation=None)
    late = late.filter(charge__isnull=False) if utility.rules.deposits.lates_are_charges else late.filter(unpaid__gt=0)
    # Bills that fell due together were missed together.
    events = [(pk, day, Blemish.LATE_PAYMENT.value) for pk, day in late.values_list("account", "date").distinct()]
    returned = Payment.objects.filter(account__in=account_ids, status=Payment.Status.RETURNED)
    for pk, day, reason in returned.values_list("account", "returned_on", "note"):
        if day and is_dishonour(reason):
            events.append((pk, day, Blemish.RETURNED_CHECK))
    events += Incident.objects.filter(account__in=account_ids, withdrawn=False).values_list("account", "date", "kind")
    found = defaultdict(list)
    for pk, day, kind in sorted(events):
        found[pk].append((day, kind))
    return found


def arrangement_standing(arrangement: Arrangement, day: date) -> str:
    plan = arrangement.plan
    if not plan.runs_on(day):
        return "It is canceled." if plan.ends else "It has run its course."
    behind = plan.behind(position(arrangement.account, day), day)
    return f"It is not being kept: {dollars(behind)} is overdue." if behind else "It is being kept."
