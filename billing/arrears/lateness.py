"""Was a bill paid in time, and if not, what is its late charge? Pure: no database and no clock.

`operations/late.py` loads the facts, asks `judge`, and posts the answer.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.arrears.installments import InstallmentPlan, kept_plan
from billing.ledger.items import Movement, Position, replay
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
    position = replay(entries, bill.late_on - DAY, last={"other_debt"})
    if kept_plan(plans, position, bill.late_on):
        return LateVerdict()

    unpaid = position.open_of(bill.entry_id)
    if bill.government:
        return _government_verdict(bill, unpaid, rules)

    base = unpaid
    if rules.base == "past_due" and bill.bears_arrears:
        base += _earlier_arrears(position, bill)
    if not base:
        return LateVerdict()
    return LateVerdict(unpaid, base, charge=max(cents(base * rules.share), rules.at_least))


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
