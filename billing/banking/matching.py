"""Which account a bank's receipt is for. A number that merely turns up in free text is not taken for one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.banking.formats.fields import Receipt
from billing.bills.scanline import account_in
from billing.payments.models import PaymentBatch
from tariffs.models import Utility

# Such as "ACCT NO. 1001".
_LABELED = re.compile(r"\b(?:ACCOUNT|ACCT|ACC|A/C|CUSTOMER|CUST)(?: ?(?:NUMBER|NUM|NO|ID))?[ .:#]*(\w[\w.-]*\w|\w)")
_LONGEST_ACCOUNT_NUMBER = 20
# Enough for a weekend and a holiday.
_MOST_DAYS_TO_REACH_THE_BANK = 4


@dataclass(frozen=True)
class _Candidates:
    """What in a receipt could be its account's number, in capitals."""

    from_scan_lines: list[str]
    # A field that holds nothing else, or what follows a label.
    named: list[str]

    @classmethod
    def of(cls, receipt: Receipt) -> "_Candidates":
        hints = [hint.upper() for hint in receipt.hints]
        # A bank may have split a scan line over several memos.
        scanned = [account_in(text) for text in [*hints, "".join(hints)]]
        labeled = _LABELED.findall(" ".join(hints))
        return cls(from_scan_lines=[number for number in scanned if number], named=hints + labeled)

    def best_evidence_first(self) -> list[list[str]]:
        without_leading_zeros = [number.lstrip("0") for number in self.named]
        return [self.from_scan_lines, self.named, without_leading_zeros]

    def choose(self, known: Mapping[str, str]) -> str | None:
        """The best evidence that names any account decides. If it names several, there is no telling which."""
        for numbers in self.best_evidence_first():
            matches = known.keys() & numbers
            if len(matches) == 1:
                return known[matches.pop()]
            if matches:
                return None
        return None


def match_accounts(utility: Utility, receipts: Sequence[Receipt]) -> list[str | None]:
    """Each receipt's account number, unless it names none or several."""
    candidates_by_receipt = [_Candidates.of(receipt) for receipt in receipts]
    wanted: set[str] = set()
    for candidates in candidates_by_receipt:
        for numbers in candidates.best_evidence_first():
            wanted.update(number for number in numbers if len(number) <= _LONGEST_ACCOUNT_NUMBER)
    in_lower_case = {number.lower() for number in wanted}

    accounts = utility.accounts.filter(number__in=wanted | in_lower_case)
    known = {number.upper(): number for number in accounts.values_list("number", flat=True)}
    return [candidates.choose(known) for candidates in candidates_by_receipt]


@dataclass(frozen=True)
class _OwnCredit:
    """The total of a debit file or of a keyed batch."""

    day: date
    total: Decimal

    def explains(self, receipt: Receipt) -> bool:
        days_later = (receipt.day - self.day).days
        return receipt.amount == self.total and 0 <= days_later <= _MOST_DAYS_TO_REACH_THE_BANK


def is_our_own(utility: Utility, receipts: Sequence[Receipt]) -> list[bool]:
    """For each receipt, whether it is a debit file or a keyed batch.

    A statement shows each of those as one credit, and their payments are posted already. Each explains one receipt.
    """
    amounts = {receipt.amount for receipt in receipts}
    files = utility.debit_files.filter(total__in=amounts, withdrawn_at=None).values_list("effective_on", "total")
    batches = PaymentBatch.objects.filter(utility=utility, total__in=amounts).values_list("date", "total")
    unmatched = [_OwnCredit(day, total) for day, total in [*files, *batches]]

    answers = []
    for receipt in receipts:
        credit = next((credit for credit in unmatched if credit.explains(receipt)), None)
        answers.append(credit is not None)
        if credit is not None:
            unmatched.remove(credit)
    return answers
