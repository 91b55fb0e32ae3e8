from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.db.models import OuterRef, QuerySet, Subquery

from billing.bills.models import Bill, BillLine, BillRun
from billing.deposits.operations.holding import accrue_interest
from billing.ledger.chart import GL
from billing.ledger.models import Closing, Entry
from billing.ledger.operations import NewEntry, Transfer, reversal_of, store
from billing.reports.base import Scope
from billing.reports.billed import not_billed
from billing.reports.verification import verify
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from tariffs.vocabulary import Per, PeriodKind
from utilitybo.db import sum_of
from utilitybo.errors import Refusal, counted
from utilitybo.models import User
from utilitybo.money import cents, total
from utilitybo.periods import DAY, Period


class UnableToClose(Refusal):
    pass


@dataclass(frozen=True)
class Step:
    label: str
    # What stands in the way, or is worth knowing. Nothing: it is done.
    remarks: list[str]
    blocks: bool = True


def checklist(utility: Utility, month: date) -> list[Step]:
    last = Period.month_of(month).last_day

    def count(records: QuerySet[Any], noun: str) -> list[str]:
        return [counted(found, noun)] if (found := records.count()) else []

    running = utility.bill_runs.filter(dry_run=False, date__lte=last, status=BillRun.Status.RUNNING)
    caught_up = utility.daily_runs.filter(date__gte=last).exclude(finished_at=None).exists()
    behind = sum(1 for _ in not_billed(Scope(utility, through=last)))
    return [
        *(Step(finding.claim, finding.differences) for finding in verify(utility)),
        Step("No bill run is under way.", count(running, "run")),
        Step(
            "The daily job has reached the month's end.",
            ["What it has left will post to the next month"] * (not caught_up),
            False,
        ),
        Step("Every account is billed.", [counted(behind, "account")] * bool(behind), False),
        Step("Suspense is empty.", count(utility.payments.filter(status="suspense", date__lte=last), "payment"), False),
    ]


def unbilled_revenue(utility: Utility, last: date) -> dict[str, Decimal]:
    """By revenue account: each account's days since its last bill, at that bill's revenue a day."""
    month_days, usual = utility.rules.billing.month_days, PeriodKind.REGULAR
    latest = Bill.objects.live_on(last).filter(account=OuterRef("pk")).order_by("-starts").values("pk")[:1]
    lines = BillLine.objects.filter(
        bill__in=utility.accounts.annotate(bill=Subquery(latest)).values("bill"), one_off=None
    )
    lines = lines.filter(ledger_account__startswith="4").exclude(bill__kind=PeriodKind.FINAL)
    columns = (
        "ledger_account",
        "unit",
        "bill__kind",
        "bill__starts",
        "bill__ends",
        "bill__account__ends",
        "bill__account__turned_off_on",
    )
    accrued: dict[str, Decimal] = defaultdict(Decimal)
    for account, unit, kind, starts, ends, *stopped, amount in (
        lines.values_list(*columns).annotate(billed=sum_of("amount")).order_by()
    ):
        days = (min([last + DAY, *filter(None, stopped)]) - ends).days
        # A first bill of a few days carries a whole month's fixed charges.
        covered = (ends - starts).days if unit == Per.THERM or kind == usual else max((ends - starts).days, month_days)
        accrued[account] += amount * max(days, 0) / covered
    return {account: cents(amount) for account, amount in accrued.items() if cents(amount)}


@transaction.atomic
def close_month(*, utility: Utility, month: date, today: date = date.max, by: User | None = None) -> Closing:
    """Reconcile, accrue, and lock the books through a month. It cannot be undone."""
    last = Period.month_of(month).last_day
    lock_tariff(utility)  # Two closings wait for each other.
    if done := utility.closings.filter(through__gte=last).order_by("through").first():
        return done
    if last >= today:
        raise UnableToClose(f"{month:%B %Y} has not ended.")
    if blocking := [step for step in checklist(utility, month) if step.blocks and step.remarks]:
        raise UnableToClose(" ".join(f"This does not hold: {step.label} ({step.remarks[0]})" for step in blocking))
    interest = accrue_interest(utility=utility, day=last)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:  # Wait for entries in flight, which could not yet see the closing.
            cursor.execute(f"LOCK TABLE {Entry._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")
    kind, unbilled = Entry.Kind.UNBILLED_REVENUE, unbilled_revenue(utility, last)
    if transfers := [Transfer(GL.UNBILLED, account, amount) for account, amount in unbilled.items()]:
        [accrual] = store(utility, [NewEntry(None, last, kind, "Unbilled revenue accrued", transfers)], by=by)
        store(
            utility, [reversal_of(accrual, day=last + DAY, kind=kind, description="Unbilled revenue reversed")], by=by
        )
    return utility.closings.create(through=last, closed_by=by, interest=interest, unbilled=total(unbilled.values()))
