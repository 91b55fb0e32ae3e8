"""Following an area's balance as it is billed: stopping at once, and giving back what was over-collected."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.queries import lock_account_ids, lock_accounts
from billing.bills.models import BillLine
from billing.extensions.amortization import over_collection
from billing.extensions.models import Area, AreaCredit, AreaPremise, AreaRate, Invoice
from billing.extensions.operations.areas import charge_from, current_rate, queue_review
from billing.extensions.operations.records import lock, note, send_invoice
from billing.extensions.queries import accounts_at, amortization_of
from billing.ledger.models import Entry
from billing.ledger.operations import charge, post
from tariffs.models import Utility
from tariffs.worksheets.base import Working
from utilitybo.db import sum_of
from utilitybo.errors import counted
from utilitybo.money import ZERO, dollars, percent, total

Status = Area.Status

_KINDS_WITH_SURCHARGES = (Entry.Kind.BILL, Entry.Kind.METER_ERROR)


def review_after_bills(utility: Utility, entries: Sequence[Entry]) -> None:
    """Follow a posting: queue `review_area` for each area in which an account was billed or had a meter adjustment."""
    billed_on = {entry.account_id: entry.date for entry in entries if entry.kind in _KINDS_WITH_SURCHARGES}
    if not billed_on:
        return
    premises = AreaPremise.objects.filter(area__utility=utility, premise__accounts__in=billed_on)
    area_ids = set(premises.values_list("area", flat=True))
    for area_id in sorted(area_ids):
        queue_review(area_id, max(billed_on.values()))


@transaction.atomic
def review_area(*, area: Area, day: date) -> Area:
    """Bring an area up to date with its customers' bills. It can run any number of times.

    The surcharge stops as soon as the cost is recovered, and what was over-collected is credited to those who paid it
    (Florida City Gas, Rule 14.C). A credit debits the revenue account that the surcharge went to, credits receivables
    (142), and sets off `AFTER_POSTING`. If corrected bills leave a balance again, the surcharge resumes.
    """
    area = lock(area)
    lock_accounts(accounts_at(area.premises.all()))
    months = amortization_of(area)
    is_recovered = bool(months) and months[-1].balance <= 0
    if is_recovered and area.status == Status.RUNNING:
        _stop(area, Status.RECOVERED, day, "The cost is recovered, and the surcharge stops")
    elif not is_recovered and area.status == Status.RECOVERED:
        _resume(area, day)
    else:
        _note_outdated_guaranty(area, day)
    _credit_over_collection(area, over_collection(months), day)
    return area


def _stop(area: Area, status: str, day: date, reason: str) -> None:
    area.status = status
    area.save()
    # Once the cost is recovered, no unbilled period carries the surcharge, however early it is.
    stops_on = area.in_service_on if status == Status.RECOVERED else area.ends_on
    charge_from(area, stops_on, rate=None)
    area.rates.filter(status=AreaRate.Status.PROPOSED).update(status=AreaRate.Status.DECLINED, note=reason)
    note(area, day, reason)


def _resume(area: Area, day: date) -> None:
    area.status = Status.RUNNING
    area.save()
    charge_from(area, area.in_service_on, current_rate(area), resuming=True)
    note(area, day, "Corrected bills leave a balance, so the surcharge resumes. Rebill the months that lack it")


def _note_outdated_guaranty(area: Area, day: date) -> None:
    """Say once on the timeline that the guarantor was invoiced for another balance than the bills leave."""
    invoice = area.invoices.filter(purpose=Invoice.Purpose.GUARANTY, cancelled_on=None).last()
    if invoice is None:
        return
    last_month = amortization_of(area, area.ends_on)[-1]
    balance = max(last_month.balance, ZERO)
    description = f"Corrected bills leave {dollars(balance)}, but {invoice} was for {dollars(invoice.amount)}"
    if balance != invoice.amount and not area.events.filter(description=description).exists():
        note(area, day, description)


def _credits_due(area: Area, shares: Mapping[int, Decimal]) -> dict[int, Decimal]:
    """Each account's share, less what it has been credited. After a rebill, that may be negative."""
    posted = dict(area.credits.values_list("entry__account").annotate(sum=sum_of("entry__amount")).order_by())
    due = {}
    for account_id in shares.keys() | posted.keys():
        # A credit's entry has a negative amount.
        credited = -posted.get(account_id, ZERO)
        share = shares.get(account_id, ZERO)
        if share != credited:
            due[account_id] = share - credited
    return due


def _credit_over_collection(area: Area, shares: Mapping[int, Decimal], day: date) -> None:
    due = _credits_due(area, shares)
    if not due:
        return
    accounts = lock_account_ids(due)
    # Each account's credit comes out of the revenue account that its latest surcharge went to.
    lines = BillLine.objects.filter(bill__account__in=accounts, code=area.line_code).order_by("id")
    revenue_accounts = dict(lines.values_list("bill__account", "ledger_account"))
    new_entries = [
        charge(
            account_id=account_id,
            day=day,
            kind=Entry.Kind.SURCHARGE_CREDIT,
            description=f"{area.utility.rules.aep.name}, over-collected",
            credit=revenue_accounts[account_id],
            amount=-due[account_id],
        )
        for account_id in accounts
    ]
    entries = post(area.utility, new_entries)
    AreaCredit.objects.bulk_create(AreaCredit(area=area, entry=entry) for entry in entries)
    note(area, day, f"{dollars(total(due.values()))} of over-collection credited to {counted(len(due), 'account')}")


def end_period(area: Area) -> None:
    """Stop a locked area's surcharge at the end of its period, and invoice any guarantor for the balance.

    The invoice debits other receivables (143) and credits plant (101). See Florida City Gas, Rule 14.C, and Peoples
    Gas, VI.D.
    """
    months = amortization_of(area, area.ends_on)
    balance = months[-1].balance
    _stop(area, Status.ENDED, area.ends_on, f"The period has ended, with {dollars(balance)} unrecovered")
    if not area.guarantor or balance <= 0:
        return

    working = Working()
    working.dollars("Excess cost", area.excess_cost)
    carrying_cost = total(month.carrying_cost for month in months)
    working.dollars("Carrying cost", carrying_cost, f"At {percent(area.cost_of_capital)} a year")
    working.dollars("Less the surcharge billed", total(month.billed for month in months))
    send_invoice(
        area,
        purpose=Invoice.Purpose.GUARANTY,
        description="Unamortized balance, as guaranteed",
        amount=balance,
        day=area.ends_on,
        working=working.steps,
    )
