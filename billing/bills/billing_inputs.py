"""Everything that billing needs to know about many accounts, read in a fixed number of queries."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from accounts.metering import Calendar
from accounts.models import Account, Affidavit, Cycle, Installation, PastUsage, Read, ServiceAgreement, TaxExemption
from accounts.usage import heat_near
from billing.bills import planning
from billing.bills.models import Bill, BillLine, BillUsage, OneOffCharge, Surcharge
from tariffs import rating
from tariffs.vocabulary import BTU_PER_THERM, PeriodKind
from utilitybo.batches import grouped
from utilitybo.periods import Period, in_force

# Far enough back for the same period last year, and for a bill's chart.
HISTORY = timedelta(days=400)
_BASES = {Read.Type.ESTIMATED.value: planning.Basis.ESTIMATED, Read.Type.CUSTOMER.value: planning.Basis.CUSTOMER}
_period = lru_cache(maxsize=1024)(Period)
_by_account = attrgetter("account_id")


class PastPeriod(NamedTuple):
    period: Period
    therms: Decimal
    estimated: bool = False


@dataclass(frozen=True)
class BillingInputs:
    account: Account
    situation: planning.Situation
    agreements: Sequence[ServiceAgreement]
    exemptions: Sequence[TaxExemption]
    affidavit_months: frozenset[date]
    # By the live bill that carries them, and under None while they wait for one.
    one_offs: dict[int | None, list[OneOffCharge]]
    history: Sequence[PastPeriod]
    surcharges: Sequence[Surcharge]

    def agreement_for(self, period: Period) -> ServiceAgreement:
        return next(each for each in self.agreements if in_force(each.starts, each.ends, period.last_day))


def load_billing_inputs(
    accounts: Sequence[Account], book: rating.Book, *, since: date | None = None, brief: bool = False
) -> list[BillingInputs]:
    """`since` asks for all bills from a year before that date, rather than each account's last year.

    With `brief`, the planner gets only the last bill, which is enough while every read is an actual one.
    """
    ids = [account.pk for account in accounts]
    cycles = Cycle.objects.filter(pk__in={account.cycle_id for account in accounts}).prefetch_related("read_dates")
    calendars: dict[int, Calendar] = {cycle.pk: cycle.calendar for cycle in cycles}
    agreements = grouped(
        ServiceAgreement.objects.filter(account_id__in=ids).select_related("schedule", "companion"), _by_account
    )
    exemptions = grouped(TaxExemption.objects.filter(account_id__in=ids).select_related("tax"), _by_account)
    affidavits = grouped(Affidavit.objects.filter(account_id__in=ids, accepted=True), _by_account)
    past_usage = grouped(PastUsage.objects.filter(account_id__in=ids), _by_account)

    premises = {account.premise_id for account in accounts}
    surcharges = grouped(Surcharge.objects.filter(premise__in=premises).order_by("code"), attrgetter("premise_id"))
    recent = Q(ends__gt=since - HISTORY) if since else Q(ends__gt=F("account__billed_through") - HISTORY)
    live = Bill.objects.live().filter(recent | Q(estimated=True), account_id__in=ids)
    bills = grouped(live.order_by("starts").values_list(*_BILL_COLUMNS, named=True), _by_account)
    wanted = {pk: bills[pk][-1:] if brief else bills[pk] for pk in ids}
    live = Bill.objects.filter(pk__in=[bill.id for last in wanted.values() for bill in last]) if brief else live
    usage = grouped(BillUsage.objects.filter(bill__in=live), attrgetter("bill_id"))
    planned = {
        pk: [
            planning.PlannedBill(
                Period(bill.starts, bill.ends),
                PeriodKind(bill.kind),
                tuple(u.measured for u in usage[bill.id]),
                bill.id,
            )
            for bill in wanted[pk]
        ]
        for pk in ids
    }
    meters = _load_meters(accounts, planned, since)
    one_offs = _load_one_offs(ids, live)

    return [
        BillingInputs(
            account=account,
            situation=planning.Situation(
                starts=account.starts,
                ends=account.ends,
                calendar=calendars[account.cycle_id],
                meters=meters[account.pk],
                bills=planned[account.pk],
                past_usage=[_as_volume(past, book) for past in past_usage[account.pk]],
                metered=agreements[account.pk][-1].schedule.metered,
                off_since=account.turned_off_on,
                brought_in=account.service_since < account.starts,
            ),
            agreements=agreements[account.pk],
            exemptions=exemptions[account.pk],
            affidavit_months=frozenset(affidavit.month for affidavit in affidavits[account.pk]),
            one_offs=one_offs[account.pk],
            surcharges=surcharges[account.premise_id],
            history=[
                *(PastPeriod(Period(past.starts, past.ends), past.therms) for past in past_usage[account.pk]),
                *(PastPeriod(_period(b.starts, b.ends), b.therms, b.estimated) for b in bills[account.pk]),
            ],
        )
        for account in accounts
    ]


_BILL_COLUMNS = ("id", "account_id", "starts", "ends", "kind", "therms", "estimated")


def _load_meters(
    accounts: Sequence[Account], bills: dict[int, list[planning.PlannedBill]], since: date | None
) -> dict[int, list[planning.MeterFacts]]:
    # Reads matter from an account's last bill on actual reads. Its meters may have been read some days apart.
    settled = {
        account.pk: max((b.period.start for b in bills[account.pk] if b.is_firm), default=account.starts)
        for account in accounts
    }
    if since:
        settled = {pk: min(day, since - HISTORY) for pk, day in settled.items()}
    installations = [
        installation
        for installation in Installation.objects.filter(account_id__in=settled).select_related("meter")
        if installation.ends is None or installation.ends > settled[installation.account_id]
    ]
    rows = Read.objects.filter(installation__in=installations, date__gte=min(settled.values(), default=date.max))
    rows = rows.exclude(status=Read.Status.REJECTED).order_by("date")
    columns = ("installation_id", "date", "reading", "type", "status", "doubt")
    reads: dict[int, list[Any]] = grouped(rows.values_list(*columns, named=True), attrgetter("installation_id"))
    meters: dict[int, list[planning.MeterFacts]] = {pk: [] for pk in settled}
    for each in installations:
        found = [
            planning.MeterRead(
                read.date,
                read.reading,
                _BASES.get(read.type, planning.Basis.ACTUAL),
                "" if read.status == Read.Status.ACCEPTED else read.doubt,
            )
            for read in reads[each.pk]
        ]
        facts = planning.MeterFacts(
            each.pk, each.meter.number, each.point, each.register, each.starts, each.ends, found
        )
        meters[each.account_id].append(facts)
    return meters


def _load_one_offs(ids: list[int], bills: QuerySet[Bill]) -> dict[int, dict[int | None, list[OneOffCharge]]]:
    found: dict[int, dict[int | None, list[OneOffCharge]]] = {pk: {} for pk in ids}
    for charge in OneOffCharge.objects.filter(is_waiting(), account_id__in=ids).order_by("date", "id"):
        found[charge.account_id].setdefault(None, []).append(charge)
    billed = BillLine.objects.filter(bill__in=bills, one_off__isnull=False)
    for line in billed.select_related("one_off"):
        if line.one_off:
            found[line.one_off.account_id].setdefault(line.bill_id, []).append(line.one_off)
    return found


def is_waiting() -> Q:
    """Match the one-off charges that are neither waived nor on a live bill."""
    return Q(~Exists(BillLine.objects.filter(one_off=OuterRef("pk"), bill__cancellation=None)), waived_at=None)


def _as_volume(past: PastUsage, book: rating.Book) -> planning.Usage:
    cubic_feet = past.therms * BTU_PER_THERM / heat_near(book, past.ends)
    return planning.Usage(past.point, Period(past.starts, past.ends), cubic_feet)
