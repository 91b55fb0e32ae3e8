"""The deposit register: changes to deposits, each posted to the ledger with a transaction that explains it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.deposits import terms
from billing.deposits.models import Deposit, Transaction
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, announce, charge, store
from tariffs.models import Utility
from utilitybo.db import insert_rows, update_rows
from utilitybo.models import User
from utilitybo.money import ZERO, total

Kind = Entry.Kind


@dataclass(frozen=True)
class DepositChange:
    """What is to become a `Transaction`."""

    deposit: Deposit
    held: Decimal = ZERO
    accrued: Decimal = ZERO
    working: str = ""

    def as_row(self, entry: Entry) -> tuple[object, ...]:
        return entry.pk, self.deposit.pk, self.held, self.accrued, self.working


@dataclass
class Register:
    """Changes to some deposits. Its methods change the deposits in memory, and `save` posts them all together."""

    utility: Utility
    entries: list[tuple[NewEntry, DepositChange]] = field(default_factory=list)
    # These share one entry.
    accruals: list[DepositChange] = field(default_factory=list)

    def add(
        self, entry: NewEntry, deposit: Deposit, held: Decimal = ZERO, accrued: Decimal = ZERO, working: str = ""
    ) -> None:
        deposit.held += held
        deposit.accrued += accrued
        self.entries.append((entry, DepositChange(deposit, held, accrued, working)))

    def interest(self, deposit: Deposit, day: date) -> terms.Interest:
        """What a deposit has earned since it was last paid interest."""
        if not (deposit.received_on and deposit.interest_paid_to):
            return terms.Interest()
        return terms.interest(
            held=deposit.held,
            received=deposit.received_on,
            since=deposit.interest_paid_to,
            to=day,
            higher_from=deposit.higher_from,
            rules=self.utility.rules.deposits,
        )

    def accrue(self, deposit: Deposit, day: date) -> None:
        """Book the interest earned so far as an expense (431) that is owed (237)."""
        earned = self.interest(deposit, day)
        more = earned.amount - deposit.accrued
        if more > 0:
            deposit.accrued += more
            working = f"{earned.working}, less what was accrued"
            self.accruals.append(DepositChange(deposit, accrued=more, working=working))

    def pay_interest(self, deposit: Deposit, day: date) -> None:
        """Credit the account with the interest earned, accruing first whatever has not been."""
        earned = self.interest(deposit, day)
        if earned.amount or deposit.accrued:
            transfers = [
                Transfer(GL.INTEREST_EXPENSE, GL.INTEREST_ACCRUED, earned.amount - deposit.accrued),
                Transfer(GL.INTEREST_ACCRUED, GL.RECEIVABLE, earned.amount),
            ]
            entry = NewEntry(deposit.account_id, day, Kind.DEPOSIT_INTEREST, "Interest on deposit", transfers)
            self.add(entry, deposit, accrued=-deposit.accrued, working=earned.working)
        # With no working, it has not been held long enough to earn, and these days may still count later.
        if earned.working:
            deposit.interest_paid_to = day

    def give_back(self, deposit: Deposit, amount: Decimal, day: date, why: str) -> None:
        """Credit the account with the interest to this day, and with some or all of the deposit (235)."""
        day = max(day, deposit.interest_paid_to or day)
        self.pay_interest(deposit, day)
        entry = charge(deposit.account_id, day, Kind.DEPOSIT_APPLIED, "Deposit returned", GL.DEPOSITS, -amount)
        self.add(entry, deposit, held=-amount, working=why)
        if not deposit.held:
            deposit.returned_on = day
            deposit.next_on = None

    def save(self, deposits: Sequence[Deposit], day: date, by: User | None = None) -> list[Entry]:
        """Post the entries, and the accruals on `day`; and store these deposits as they now stand."""
        stored = store(self.utility, [entry for entry, _ in self.entries], by=by)
        rows = [change.as_row(entry) for entry, (_, change) in zip(stored, self.entries, strict=True)]
        if self.accruals:
            accrued = total(accrual.accrued for accrual in self.accruals)
            transfers = [Transfer(GL.INTEREST_EXPENSE, GL.INTEREST_ACCRUED, accrued)]
            new = NewEntry(None, day, Kind.INTEREST_ACCRUED, "Deposit interest accrued", transfers)
            [entry] = store(self.utility, [new])
            rows += [accrual.as_row(entry) for accrual in self.accruals]
        insert_rows(Transaction, ["entry_id", "deposit_id", "held", "accrued", "working"], rows)
        update_rows(Deposit, deposits, ["held", "accrued", "interest_paid_to", "higher_from", "returned_on", "next_on"])
        announce(self.utility, stored)
        return stored
