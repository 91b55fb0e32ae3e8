"""Keeping the debits that have not gone to the bank true to canceled and corrected bills. One that has gone stays."""

from collections.abc import Collection, Sequence

from accounts.corrections import Restatement
from billing.banking.amounts import cut_to_what_is_unpaid, scheduled_debits
from billing.banking.models import Debit
from billing.ledger.models import Entry
from tariffs.models import Utility
from utilitybo.db import update_rows


def restate_debits(restatement: Restatement) -> None:
    """Fit each waiting autopay debit to what is now owed. It posts nothing, and takes no more than a bill announced."""
    _fit_debits(list(restatement.accounts))


def drop_debits_of_canceled_bills(utility: Utility, entries: Sequence[Entry]) -> None:
    """After a posting: drop the unsent debit of each canceled bill, and fit the account's others. It posts nothing.

    A debit goes ahead if its bill was corrected and would be paid late without it: see `billing.banking.amounts`.
    """
    account_ids = {
        entry.account_id for entry in entries if entry.account_id and entry.kind == Entry.Kind.BILL_CANCELLED
    }
    if account_ids:
        _fit_debits(account_ids)


def _fit_debits(account_ids: Collection[int]) -> None:
    debits = list(scheduled_debits(account_ids).exclude(bill=None))
    if not debits:
        return
    old_amounts = {debit.pk: debit.amount for debit in debits}
    cut_to_what_is_unpaid(debits)
    changed = []
    for debit in debits:
        if debit.status == Debit.Status.SCHEDULED:
            if debit.amount != old_amounts[debit.pk]:
                changed.append(debit)
        elif _is_of_a_canceled_bill(debit) or _is_of_a_corrected_bill(debit):
            # Any other waits for its file, as the payment that covers it may yet come back.
            changed.append(debit)
    update_rows(Debit, changed, ["status", "note", "amount"])


def _is_of_a_canceled_bill(debit: Debit) -> bool:
    return bool(debit.bill and debit.bill.cancellation_id)


def _is_of_a_corrected_bill(debit: Debit) -> bool:
    return bool(debit.bill and debit.bill.replaces_id)
