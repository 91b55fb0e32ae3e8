"""Was a bill paid in time, and if not, what is its late charge? Pure: no database and no clock.

`operations/late.py` loads the facts, asks `judge`, and posts the answer. A bill is judged with hindsight:

- a payment that was returned or moved was never made, and one that was keyed late counts from its own date;
- a corrected bill was due on the first bill's date, up to what that one asked for, and only an increase is due later;
- a bill that was canceled with nothing in its place was never owed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.arrears.installments import InstallmentPlan, kept_plan
from billing.ledger.items import Movement, OpenItem, Position, replay
from tariffs.rules.credit import LateRules
from utilitybo.money import ZERO, cents, total
from utilitybo.periods import DAY

# The kinds of entry on which no late charge is ever made.
NOT_IN_THE_BASE = frozenset({"late_charge", "returned_check_charge", "deposit_billed", "agency_fee", "other_debt"})


@dataclass(frozen=True)
class DueBill:
    """A bill whose day to be judged has come."""

    entry_id: int
    due_on: date
    # The first late day.
    late_on: date
    government: bool
    # A government bill is judged again each month. This is 0 on its due date.
    round: int
    # Of bills that fall due together, only the first is charged on the account's earlier arrears.
    bears_arrears: bool
    # Of a corrected bill: the entry of the first bill for its period.
    first_version_id: int | None = None


@dataclass(frozen=True)
class LateVerdict:
    # What was left of the bill at the end of the last day to pay.
    unpaid: Decimal = ZERO
    # What the charge is a share of.
    base: Decimal = ZERO
    charge: Decimal = ZERO


def judge(
    bill: DueBill, entries: Sequence[Movement], plans: Sequence[InstallmentPlan], rules: LateRules
) -> LateVerdict:
    """Judge a bill by the account's ledger as it stood at the end of the last day to pay."""
    position = replay(entries, bill.late_on - DAY, hindsight=True)
    if kept_plan(plans, position, bill.late_on):
        return LateVerdict()

    billed = position.charges.get(bill.entry_id)
    unpaid = billed.open if billed else ZERO
    if bill.government:
        return _government_verdict(bill, unpaid, rules)

    base = unpaid
    if rules.base == "past_due" and bill.bears_arrears:
        base += _earlier_arrears(position, bill)
    if not base:
        return LateVerdict()
    charge = cents(base * rules.share)
    # The smallest charge is made once for a period, and not again for an increase.
    if not _was_late(position.charges.get(bill.first_version_id or 0)):
        charge = max(charge, rules.at_least)
    return LateVerdict(unpaid, base, charge)


def day_of_charge(
    bill: DueBill, entries: Sequence[Movement], plans: Sequence[InstallmentPlan], rules: LateRules
) -> date:
    """The first late day or, if a payment that later came back had held the charge off, the day of that return."""
    paid_in_time = {entry.id for entry in entries if entry.effective_on < bill.late_on}
    later_returns = [
        entry
        for entry in entries
        if entry.kind == "payment_returned" and entry.reverses_id in paid_in_time and entry.effective_on > bill.late_on
    ]
    if not later_returns:
        return bill.late_on
    before_the_returns = [entry for entry in entries if entry not in later_returns]
    if judge(bill, before_the_returns, plans, rules).charge == judge(bill, entries, plans, rules).charge:
        return bill.late_on
    return max(entry.effective_on for entry in later_returns)


def _was_late(item: OpenItem | None) -> bool:
    if item is None:
        return False
    return item.settled_on is None or item.is_past_due(item.settled_on)


def _government_verdict(bill: DueBill, unpaid: Decimal, rules: LateRules) -> LateVerdict:
    """Nothing on the due date. Under Florida Statutes 218.74, where a utility turns that on, a share a month later."""
    if not rules.government or bill.round == 0:
        return LateVerdict(unpaid)
    return LateVerdict(unpaid, base=unpaid, charge=cents(unpaid * rules.government_share))


def _earlier_arrears(position: Position, bill: DueBill) -> Decimal:
    """What else is past due, apart from penalties, deposits, and the bills that fall due with this one."""
    arrears = []
    for item in position.unpaid:
        due_together = item.entry.kind == "bill" and item.entry.due_on == bill.due_on
        if item.is_past_due(bill.late_on) and item.entry.kind not in NOT_IN_THE_BASE and not due_together:
            arrears.append(item.open)
    return total(arrears)
