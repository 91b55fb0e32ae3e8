"""The part of a bill that looks back: the previous balance, what happened since, and the usage chart."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, TypedDict

from django.conf import settings
from django.db.models import OuterRef, Q, Subquery

from accounts.models import Account
from billing.bills.billing_inputs import PastPeriod
from billing.bills.drafting import DraftBill
from billing.bills.history import merged
from billing.bills.models import Bill, BudgetAmount
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry
from billing.ledger.queries import balances_in
from tariffs.models import Utility
from utilitybo.batches import grouped
from utilitybo.money import ZERO, cents, total
from utilitybo.periods import add_months

CHART_PERIODS = 13
PAYMENT_KINDS = frozenset({Entry.Kind.PAYMENT, Entry.Kind.PAYMENT_MOVED})


class Printed(TypedDict):
    """What `Bill.printed` holds. Dates and decimals are text."""

    utility: dict[str, str]
    account: str
    name: str
    mail_to: list[str]
    service_at: list[str]
    schedule: str
    message: str
    # [date, description, amount]
    activity: list[list[str]]
    # [end date, therms, estimated]
    chart: list[list[Any]]
    daily_year_ago: str | None
    # Why this bill replaces another.
    correction: str
    # It is a final bill whose balance is neither collected nor refunded.
    too_small: bool
    language: str
    sign_up_code: str
    # The day that autopay will collect it.
    debit_on: str | None


@dataclass
class Statement:
    """Where an account stands. It moves on as each of its new bills is added."""

    sequence: int = 0
    last_date: date = date.min
    previous_balance: Decimal = ZERO
    # Entries that no bill has shown yet.
    activity: list[Entry | NewEntry] = field(default_factory=list)
    not_yet_due: Decimal = ZERO
    budget: Decimal = ZERO
    deferred_balance: Decimal = ZERO

    def note(self, entry: Entry | NewEntry, today: date, *, shown: bool = False) -> None:
        if not shown and entry.amount:
            self.activity.append(entry)
        if entry.due_on and entry.due_on >= today:
            self.not_yet_due += entry.amount

    def close(self, bill_entry: NewEntry, charges: Decimal) -> dict[str, Any]:
        """The figures for the next bill."""
        payments = total(entry.amount for entry in self.activity if entry.kind in PAYMENT_KINDS)
        adjustments = total(entry.amount for entry in self.activity) - payments
        forward = self.previous_balance + payments + adjustments
        figures = {
            "sequence": self.sequence + 1,
            "previous_balance": self.previous_balance,
            "payments": payments,
            "adjustments": adjustments,
            "charges": charges,
            "amount_due": forward + bill_entry.amount,
            "past_due": max(min(forward - self.not_yet_due, forward + min(bill_entry.amount, ZERO)), ZERO),
        }
        self.sequence, self.previous_balance, self.activity = self.sequence + 1, forward + bill_entry.amount, []
        self.note(bill_entry, bill_entry.date, shown=True)
        return figures


def load_statements(account_ids: Sequence[int], today: date) -> dict[int, Statement]:
    newest = Bill.objects.filter(account=OuterRef("pk")).order_by("-sequence").values("pk")[:1]
    last_ids = Account.objects.filter(pk__in=account_ids).annotate(last=Subquery(newest)).values("last")
    columns = ("account_id", "sequence", "date", "amount_due", "entry_id")
    last = {bill.account_id: bill for bill in Bill.objects.filter(pk__in=last_ids).values_list(*columns, named=True)}

    # A bill showed the entries that were both posted and dated by then.
    unseen = Q(account_id__in=set(account_ids) - last.keys()) | Q(due_on__gte=today)
    if last:
        unseen |= Q(id__gt=min(b.entry_id for b in last.values())) | Q(date__gt=min(b.date for b in last.values()))
    found = Entry.objects.filter(unseen, account_id__in=account_ids, date__lte=today).order_by("date", "id")
    entries = grouped(found, key=lambda entry: entry.account_id)

    statements = {}
    for pk in account_ids:
        bill = last.get(pk)
        statements[pk] = Statement(bill.sequence, bill.date, bill.amount_due) if bill else Statement()
        for entry in entries[pk]:
            statements[pk].note(
                entry, today, shown=bool(bill and entry.pk <= bill.entry_id and entry.date <= bill.date)
            )
    if budgets := dict(BudgetAmount.objects.filter(account__in=account_ids).values_list("account", "amount")):
        deferred = balances_in(GL.BUDGET, budgets)
        for pk, amount in budgets.items():
            statements[pk].budget, statements[pk].deferred_balance = amount, deferred[pk]
    return statements


def printed(
    utility: Utility,
    account: Account,
    draft: DraftBill,
    statement: Statement,
    history: Sequence[PastPeriod],
    correction: str,
) -> Printed:
    """`history` is the account's periods, this one included."""
    period, agreement = draft.planned.period, draft.agreement
    since = add_months(period.end, -CHART_PERIODS)
    shown = merged([past for past in history if since < past.period.end <= period.end])
    middle_last_year = add_months(period.middle, -12)
    year_ago = next((past for past in shown if middle_last_year in past.period), None)
    return {
        "utility": utility.letterhead,
        "account": account.number,
        "name": account.customer.name,
        "mail_to": account.mailing_lines,
        "service_at": account.premise.lines,
        "schedule": str(agreement.schedule) + (f", with {agreement.companion.code}" if agreement.companion else ""),
        "message": utility.bill_message,
        "activity": [[str(entry.date), entry.description, str(entry.amount)] for entry in statement.activity],
        "chart": [[str(past.period.end), str(past.therms), past.estimated] for past in shown[-CHART_PERIODS:]],
        "daily_year_ago": str(cents(year_ago.therms / year_ago.period.days)) if year_ago else None,
        "correction": correction,
        "too_small": False,
        "debit_on": None,
        "language": account.language if utility.spanish else settings.LANGUAGE_CODE,
        "sign_up_code": account.sign_up_code,
    }
