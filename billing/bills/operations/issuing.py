"""Storing drafted bills and posting them, for many accounts at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import date

from django.db.models import OuterRef, Subquery

from accounts.models import Account
from billing.bills import statements
from billing.bills.dossiers import PastPeriod
from billing.bills.drafting import Draft, Drafted
from billing.bills.models import Bill, BillLine, BillRun, BillUsage
from billing.bills.planning import Measured
from billing.bills.posting import ledger_account_for
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, post, reversal_of
from tariffs import rating
from tariffs.models import Utility
from utilitybo.models import User

SETTLED_ESTIMATE = "An actual read showed that the estimate was too high."
_LINE_FIELDS = [each.name for each in fields(rating.Line)]


@dataclass
class _Pile:
    """Unsaved rows. Each entry is beside the bill that it issues or cancels."""

    entries: list[tuple[NewEntry, Bill]] = field(default_factory=list)
    lines: list[BillLine] = field(default_factory=list)
    usage: list[BillUsage] = field(default_factory=list)


def issue_bills(
    utility: Utility,
    accounts: Sequence[Drafted],
    standing: dict[int, statements.Statement],
    *,
    day: date,
    run: BillRun | None = None,
    reason: str = SETTLED_ESTIMATE,
    by: User | None = None,
) -> list[Bill]:
    """Cancel the bills that the drafts revise, and issue the drafts. The accounts must be locked."""
    revised = [draft.planned.bill_id for each in accounts for draft in each.drafts if draft.planned.bill_id]
    old = Bill.objects.select_related("entry").prefetch_related("entry__postings").in_bulk(revised)
    pile = _Pile()
    for each in accounts:
        account, statement = each.dossier.account, standing[each.dossier.account.pk]
        for bill in (old[draft.planned.bill_id] for draft in each.drafts if draft.planned.bill_id):
            description = f"Bill {bill.number} cancelled"
            entry = reversal_of(bill.entry, day=day, kind=Entry.Kind.BILL_CANCELLED, description=description)
            statement.note(entry, day)
            pile.entries.append((entry, bill))
        history = _history(each)
        for draft in each.drafts:
            correction = reason if draft.planned.bill_id else ""
            printed = statements.printed(utility, account, draft, statement, history, correction)
            _add_bill(
                pile, Bill(utility=utility, account=account, date=day, run=run, printed=printed), draft, statement
            )

    bills = []
    for stored, (_, bill) in zip(post(utility, [entry for entry, _ in pile.entries], by=by), pile.entries, strict=True):
        if bill.pk:
            bill.cancellation = stored
        else:
            bill.entry = stored
            bills.append(bill)
    Bill.objects.bulk_update(old.values(), ["cancellation"])
    Bill.objects.bulk_create(bills)
    BillLine.objects.bulk_create(pile.lines)
    BillUsage.objects.bulk_create(pile.usage)
    refresh_billed_through({bill.account_id for bill in bills})
    return bills


def refresh_billed_through(account_ids: set[int]) -> None:
    latest = Bill.objects.live().filter(account=OuterRef("pk")).order_by("-starts").values("ends")[:1]
    Account.objects.filter(pk__in=account_ids).update(billed_through=Subquery(latest))


def _history(drafted: Drafted) -> list[PastPeriod]:
    new = [PastPeriod(draft.planned.period, draft.priced.therms, draft.planned.estimated) for draft in drafted.drafts]
    return [past for past in drafted.dossier.history if not any(past.period.overlaps(n.period) for n in new)] + new


def _add_bill(pile: _Pile, bill: Bill, draft: Draft, statement: statements.Statement) -> None:
    account, planned = bill.account, draft.planned
    bill.number = f"{account.number}-{statement.sequence + 1:03}"
    bill.due_on = bill.utility.rules.billing.due_date(bill.date)
    bill.starts, bill.ends, bill.kind = planned.period.start, planned.period.end, planned.kind
    bill.schedule_id, bill.supply = draft.agreement.schedule_id, draft.agreement.supply
    bill.estimated, bill.btu, bill.therms = planned.estimated, draft.btu, draft.priced.therms
    bill.confidential = any(line.confidential for line in draft.priced.lines)
    bill.replaces_id = planned.bill_id

    one_offs, lines = list(draft.one_offs), []
    for line in draft.priced.lines:
        one_off = one_offs.pop(0) if one_offs and one_offs[0].as_line == line else None
        credited = one_off.ledger_account if one_off else ledger_account_for(line.kind, account, bill.supply)
        columns = {name: getattr(line, name) for name in _LINE_FIELDS}
        lines.append(BillLine(bill=bill, one_off=one_off, ledger_account=credited, **columns))
    transfers = [Transfer(GL.RECEIVABLE, line.ledger_account, line.amount) for line in lines]
    entry = NewEntry(account.pk, bill.date, Entry.Kind.BILL, f"Bill {bill.number}", transfers, due_on=bill.due_on)
    for name, figure in statement.close(entry).items():
        setattr(bill, name, figure)

    pile.entries.append((entry, bill))
    pile.lines += lines
    pile.usage += [_usage_row(bill, part) for part in planned.measured]


def _usage_row(bill: Bill, part: Measured) -> BillUsage:
    return BillUsage(
        bill=bill,
        installation_id=part.installation_id,
        meter=part.meter,
        point=part.point,
        dials=part.register.dials,
        unit=part.register.unit,
        pressure_factor=part.register.pressure_factor,
        starts=part.period.start,
        ends=part.period.end,
        start_reading=part.start_reading,
        end_reading=part.end_reading,
        units=part.units,
        basis=part.basis,
    )
