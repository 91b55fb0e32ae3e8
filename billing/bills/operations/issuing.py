"""Storing drafted bills and posting them, for many accounts at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from decimal import Decimal
from operator import attrgetter

from django.db.models import OuterRef, Subquery

from accounts.models import Account
from billing.bills import statements
from billing.bills.billing_inputs import PastPeriod
from billing.bills.drafting import AccountDrafts, DraftBill
from billing.bills.models import Bill, BillLine, BillRun, BillUsage
from billing.bills.posting import ledger_account_for
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, announce, reversal_of, store
from billing.ledger.queries import check_open
from tariffs import rating
from tariffs.models import Utility
from tariffs.vocabulary import PeriodKind
from utilitybo.db import insert_records, insert_rows
from utilitybo.models import User
from utilitybo.money import ZERO, total

_LINE_COLUMNS = [each.name for each in fields(rating.Line)]
# Each column, and where a `Measured` keeps it.
_USAGE_COLUMNS = {
    **{name: name for name in ("installation_id", "meter", "point", "start_reading", "end_reading", "units", "basis")},
    **{name: f"register.{name}" for name in ("dials", "unit", "pressure_factor")},
    "starts": "period.start",
    "ends": "period.end",
}
_line_values, _usage_values = attrgetter(*_LINE_COLUMNS), attrgetter(*_USAGE_COLUMNS.values())


@dataclass
class _UnsavedRows:
    """Unsaved rows. Each entry is beside the bill that it issues or cancels."""

    entries: list[tuple[NewEntry, Bill]] = field(default_factory=list)
    lines: list[tuple[Bill, tuple[object, ...]]] = field(default_factory=list)
    usage: list[tuple[Bill, tuple[object, ...]]] = field(default_factory=list)


def issue_bills(
    utility: Utility,
    accounts: Sequence[AccountDrafts],
    standing: dict[int, statements.Statement],
    *,
    day: date,
    run: BillRun | None = None,
    reason: str = "",
    by: User | None = None,
) -> list[Bill]:
    """Cancel the bills that the drafts revise, and issue the drafts. The accounts must be locked."""
    if accounts:
        check_open(utility, day)
    revised = [draft.planned.bill_id for each in accounts for draft in each.drafts if draft.planned.bill_id]
    old = Bill.objects.select_related("entry", "account").prefetch_related("entry__postings").in_bulk(revised)
    pile = _UnsavedRows()
    for each in accounts:
        account, statement = each.inputs.account, standing[each.inputs.account.pk]
        for bill in (old[draft.planned.bill_id] for draft in each.drafts if draft.planned.bill_id):
            description = f"Bill {bill.number} canceled"
            entry = reversal_of(bill.entry, day=day, kind=Entry.Kind.BILL_CANCELLED, description=description)
            statement.note(entry, day)
            statement.deferred_balance -= bill.deferred
            pile.entries.append((entry, bill))
        history = _history(each)
        for draft in each.drafts:
            correction = (reason or _why(old[draft.planned.bill_id])) if draft.planned.bill_id else ""
            printed = statements.printed(utility, account, draft, statement, history, correction)
            _add_bill(
                pile,
                Bill(utility=utility, account=account, date=day, run=run, printed=printed),
                draft,
                statement,
                old.get(draft.planned.bill_id or 0),
            )

    bills = []
    entries = store(utility, [entry for entry, _ in pile.entries], by=by)
    for stored, (_, bill) in zip(entries, pile.entries, strict=True):
        if bill.pk:
            bill.cancellation = stored
        else:
            bill.entry = stored
            bills.append(bill)
    Bill.objects.bulk_update(old.values(), ["cancellation"])
    insert_records(bills)
    line_columns = ["bill_id", *_LINE_COLUMNS, "ledger_account", "one_off_id"]
    insert_rows(BillLine, line_columns, [(bill.pk, *values) for bill, values in pile.lines])
    insert_rows(BillUsage, ["bill_id", *_USAGE_COLUMNS], [(bill.pk, *values) for bill, values in pile.usage])
    refresh_billed_through({bill.account_id for bill in bills})
    announce(utility, entries)
    return bills


def refresh_billed_through(account_ids: set[int]) -> None:
    latest = Bill.objects.live().filter(account=OuterRef("pk")).order_by("-starts").values("ends")[:1]
    Account.objects.filter(pk__in=account_ids).update(billed_through=Subquery(latest))


def _why(replaced: Bill) -> str:
    ended = replaced.account.ends == replaced.ends and not replaced.estimated
    return "Service ended on its closing date." if ended else "An actual read has settled the estimate."


def _history(drafted: AccountDrafts) -> list[PastPeriod]:
    new = [PastPeriod(draft.planned.period, draft.priced.therms, draft.planned.estimated) for draft in drafted.drafts]
    return [past for past in drafted.inputs.history if not any(past.period.overlaps(n.period) for n in new)] + new


def _levelled(draft: DraftBill, statement: statements.Statement, old: Bill | None) -> tuple[Decimal, Decimal]:
    """The budget amount, and what the bill defers. One-off charges are due in full, and leaving settles the rest."""
    if draft.planned.kind == PeriodKind.FINAL or not (old or statement.budget):
        return ZERO, -statement.deferred_balance
    if old and not (old.budget_amount and statement.budget):
        return old.budget_amount, old.deferred
    amount = old.budget_amount if old else statement.budget
    return amount, draft.priced.total - total(charge.amount for charge in draft.one_offs) - amount


def _add_bill(
    pile: _UnsavedRows, bill: Bill, draft: DraftBill, statement: statements.Statement, old: Bill | None
) -> None:
    account, planned = bill.account, draft.planned
    bill.number = f"{account.number}-{statement.sequence + 1:03}"
    bill.due_on = bill.date + timedelta(days=bill.utility.rules.days_to_pay(government=account.government))
    bill.starts, bill.ends, bill.kind = planned.period.start, planned.period.end, planned.kind
    bill.schedule_id, bill.supply = draft.agreement.schedule_id, draft.agreement.supply
    bill.estimated, bill.btu, bill.therms = planned.estimated, draft.btu, draft.priced.therms
    bill.confidential = any(line.confidential for line in draft.priced.lines)
    bill.replaces_id, bill.priced_on, bill.customer_class = planned.bill_id, draft.priced_on, account.customer_class
    bill.budget_amount, bill.deferred = _levelled(draft, statement, old)
    bill.deferred_balance = statement.deferred_balance = statement.deferred_balance + bill.deferred

    one_offs, lines = list(draft.one_offs), []
    for line in draft.priced.lines:
        one_off = one_offs.pop(0) if one_offs and one_offs[0].as_line == line else None
        credited = one_off.ledger_account if one_off else ledger_account_for(line.kind, account, bill.supply)
        lines.append((line, credited, one_off.pk if one_off else None))
    transfers = [Transfer(GL.RECEIVABLE, credited, line.amount) for line, credited, _ in lines]
    transfers += [Transfer(GL.BUDGET, GL.RECEIVABLE, bill.deferred)] * bool(bill.deferred)
    entry = NewEntry(account.pk, bill.date, Entry.Kind.BILL, f"Bill {bill.number}", transfers, due_on=bill.due_on)
    for name, figure in statement.close(entry, draft.priced.total).items():
        setattr(bill, name, figure)
    smallest = bill.utility.rules.payments.smallest_balance
    bill.printed["too_small"] = bill.kind == PeriodKind.FINAL and 0 < abs(bill.amount_due) < smallest

    if account.autopay and bill.amount_due > 0 and not bill.printed["too_small"]:
        bill.printed["debit_on"] = str(bill.utility.rules.payments.debit_date(bill.date, bill.due_on))
    pile.entries.append((entry, bill))
    pile.lines += [(bill, (*_line_values(line), credited, one_off_id)) for line, credited, one_off_id in lines]
    pile.usage += [(bill, _usage_values(part)) for part in planned.measured]
