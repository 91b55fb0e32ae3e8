"""Following an area's balance as it is billed: stopping at once, and giving back what was over-collected."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.queries import lock_account_ids, lock_accounts
from billing.bills.models import BillLine
from billing.extensions.amortization import over_collection
from billing.extensions.models import Area, AreaCredit, AreaPremise, AreaRate, Invoice
from billing.extensions.operations.areas import charge_from, current_rate
from billing.extensions.operations.records import lock, note, send_invoice
from billing.extensions.queries import accounts_at, amortization_of
from billing.ledger.models import Entry
from billing.ledger.operations import charge, post
from tariffs.models import Utility
from tariffs.worksheets.base import Working
from utilitybo import jobs
from utilitybo.db import sum_of
from utilitybo.errors import counted
from utilitybo.money import ZERO, dollars, percent, total

Status = Area.Status


def review_after_bills(utility: Utility, entries: Sequence[Entry]) -> None:
    if billed := {
        entry.account_id: entry.date for entry in entries if entry.kind in (Entry.Kind.BILL, Entry.Kind.METER_ERROR)
    }:
        inside = AreaPremise.objects.filter(area__utility=utility, premise__accounts__in=billed)
        for pk in sorted(set(inside.values_list("area", flat=True))):
            # A job, as it locks accounts that the bill run has not.
            jobs.enqueue("billing.extensions.tasks.review_area", pk, str(max(billed.values())))


def _stop(area: Area, status: str, day: date, why: str) -> None:
    area.status = status
    area.save()
    charge_from(area, area.in_service_on if status == Status.RECOVERED else area.ends_on, None)
    area.rates.filter(status=AreaRate.Status.PROPOSED).update(status=AreaRate.Status.DECLINED, note=why)
    note(area, day, why)


def _credit(area: Area, shares: Mapping[int, Decimal], day: date) -> None:
    """Bring each account's credits to its share. After a rebill, that may take some back."""
    given = dict(area.credits.values_list("entry__account").annotate(sum=sum_of("entry__amount")).order_by())
    owed = {pk: left for pk in shares.keys() | given.keys() if (left := shares.get(pk, ZERO) + given.get(pk, ZERO))}
    if not owed:
        return
    accounts = lock_account_ids(owed)
    lines = BillLine.objects.filter(bill__account__in=accounts, code=area.line_code).order_by("id")
    revenue = dict(lines.values_list("bill__account", "ledger_account"))
    words = f"{area.utility.rules.aep.name}, over-collected"
    entries = post(
        area.utility, [charge(pk, day, Entry.Kind.SURCHARGE_CREDIT, words, revenue[pk], -owed[pk]) for pk in accounts]
    )
    AreaCredit.objects.bulk_create(AreaCredit(area=area, entry=entry) for entry in entries)
    note(area, day, f"{dollars(total(owed.values()))} of over-collection credited to {counted(len(owed), 'account')}")


@transaction.atomic
def review_area(*, area: Area, day: date) -> Area:
    area = lock(area)
    lock_accounts(accounts_at(area.premises.all()))
    months = amortization_of(area)
    recovered = bool(months) and months[-1].balance <= 0
    if recovered and area.status == Status.RUNNING:
        _stop(area, Status.RECOVERED, day, "The cost is recovered, and the surcharge stops")
    elif not recovered and area.status == Status.RECOVERED:
        area.status = Status.RUNNING
        area.save()
        charge_from(area, area.in_service_on, current_rate(area), resuming=True)
        note(area, day, "Corrected bills leave a balance, so the surcharge resumes. Rebill the months that lack it")
    elif invoice := area.invoices.filter(purpose=Invoice.Purpose.GUARANTY, cancelled_on=None).last():
        balance = max(amortization_of(area, area.ends_on)[-1].balance, ZERO)
        words = f"Corrected bills leave {dollars(balance)}, but {invoice} was for {dollars(invoice.amount)}"
        if balance != invoice.amount and not area.events.filter(description=words).exists():
            note(area, day, words)
    _credit(area, over_collection(months), day)
    return area


def end_period(area: Area) -> None:
    months, sheet = amortization_of(area, area.ends_on), Working()
    _stop(area, Status.ENDED, area.ends_on, f"The period has ended, with {dollars(months[-1].balance)} unrecovered")
    if area.guarantor and months[-1].balance > 0:
        sheet.dollars("Excess cost", area.excess_cost)
        sheet.dollars(
            "Carrying cost", total(each.carrying_cost for each in months), f"At {percent(area.cost_of_capital)} a year"
        )
        sheet.dollars("Less the surcharge billed", total(each.billed for each in months))
        send_invoice(
            area,
            Invoice.Purpose.GUARANTY,
            "Unamortized balance, as guaranteed",
            months[-1].balance,
            area.ends_on,
            sheet.steps,
        )
