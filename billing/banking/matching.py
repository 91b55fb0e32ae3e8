"""Which account a bank's receipt is for. A number that merely turns up in free text is not taken for one."""

import re
from collections.abc import Sequence

from billing.banking.formats.fields import Receipt
from billing.bills.scanline import account_in
from billing.payments.models import PaymentBatch
from tariffs.models import Utility

_LABELLED = re.compile(r"\b(?:ACCOUNT|ACCT|ACC|A/C|CUSTOMER|CUST)(?: ?(?:NUMBER|NUM|NO|ID))?[ .:#]*(\w[\w.-]*\w|\w)")


def _candidates(receipt: Receipt) -> list[list[str]]:
    """Best evidence first."""
    hints = [hint.upper() for hint in receipt.hints]
    scanned = [number for text in (*hints, "".join(hints)) if (number := account_in(text))]
    named = [*hints, *_LABELLED.findall(" ".join(hints))]
    return [scanned, named, [each.lstrip("0") for each in named]]


def match_accounts(utility: Utility, receipts: Sequence[Receipt]) -> list[str | None]:
    """Each receipt's account number, unless it names none or several."""
    candidates = [_candidates(receipt) for receipt in receipts]
    wanted = {number for ranks in candidates for rank in ranks for number in rank if len(number) <= 20}
    found = utility.accounts.filter(number__in=wanted | {each.lower() for each in wanted})
    known = {number.upper(): number for number in found.values_list("number", flat=True)}

    def choose(ranks: list[list[str]]) -> str | None:
        best = next((hits for rank in ranks if (hits := known.keys() & rank)), set())
        return known[best.pop()] if len(best) == 1 else None

    return [choose(ranks) for ranks in candidates]


def is_our_own(utility: Utility, receipts: Sequence[Receipt]) -> list[bool]:
    """A statement shows a debit file or a keyed batch as one credit, and their payments are posted already."""
    amounts = {receipt.amount for receipt in receipts}
    files = utility.debit_files.filter(total__in=amounts, withdrawn_at=None).values_list("effective_on", "total")
    ours = [*files, *PaymentBatch.objects.filter(utility=utility, total__in=amounts).values_list("date", "total")]
    answers = []
    for receipt in receipts:
        same = next(
            (each for each in ours if each[1] == receipt.amount and 0 <= (receipt.day - each[0]).days <= 4), None
        )
        answers.append(same is not None)
        if same:
            ours.remove(same)
    return answers
