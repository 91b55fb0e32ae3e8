from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from accounts.models import Account, Cycle
from billing.bills.models import Bill, BillRun
from tariffs.vocabulary import PeriodKind
from utilitybo.money import total
from utilitybo.periods import add_months
from utilitybo.roles import CONTRACT_TERMS


def bills_without_pdf(run: BillRun) -> QuerySet[Bill]:
    return run.bills.filter(document=None)


def still_billed(accounts: QuerySet[Account]) -> QuerySet[Account]:
    """Those that have not had their final bill."""
    final = Bill.objects.live().filter(account=OuterRef("pk"), kind=PeriodKind.FINAL)
    return accounts.filter(Q(ends=None) | ~Exists(final))


def has_final_bill(account: Account) -> bool:
    return account.ends is not None and not still_billed(Account.objects.filter(pk=account.pk)).exists()


def cycles_due(today: date) -> list[tuple[Cycle, date, int]]:
    """Each cycle whose latest scheduled read has come, with how many of its accounts are not billed through it."""
    latest = {}
    for cycle in Cycle.objects.select_related("utility").prefetch_related("read_dates"):
        days = (cycle.calendar.in_month(add_months(today, back)) for back in (1, 0, -1, -2))
        latest[cycle] = next(day for day in days if day <= today)
    behind = Q(pk__in=[])
    for cycle, day in latest.items():
        behind |= Q(cycle=cycle, reached__lt=day - timedelta(days=cycle.utility.rules.reads.window_days))
    accounts = Account.objects.annotate(reached=Coalesce("billed_through", "starts"))
    accounts = accounts.filter(behind, Q(ends=None) | Q(ends__gt=F("reached")))
    counts = dict(accounts.values_list("cycle").annotate(Count("id")).order_by())
    return [(cycle, day, counts[cycle.pk]) for cycle, day in latest.items() if cycle.pk in counts]


def may_see_lines(user: Any, bill: Bill) -> bool:
    """Whether a member of staff may see what a bill charges for, and its PDF."""
    return not bill.confidential or bool(user.has_perm(CONTRACT_TERMS))


@dataclass(frozen=True)
class ScheduleTotal:
    schedule: str
    bills: int
    therms: Decimal
    charges: Decimal


@dataclass(frozen=True)
class HeldAccount:
    id: int
    number: str
    reason: str


@dataclass(frozen=True)
class RunSummary:
    accounts: int
    accounts_done: int
    pdfs_done: int
    by_schedule: list[ScheduleTotal]
    held: list[HeldAccount]

    @property
    def bills(self) -> int:
        return sum(row.bills for row in self.by_schedule)

    @property
    def therms(self) -> Decimal:
        return total(row.therms for row in self.by_schedule)

    @property
    def charges(self) -> Decimal:
        return total(row.charges for row in self.by_schedule)


def summarize(run: BillRun) -> RunSummary:
    chunks = list(run.chunks.defer("account_ids").order_by("id"))
    by_schedule = []
    for code in run.utility.schedules.values_list("code", flat=True):
        if rows := [chunk.totals[code] for chunk in chunks if code in chunk.totals]:
            bills, therms, charges = (total(map(Decimal, column)) for column in zip(*rows, strict=True))
            by_schedule.append(ScheduleTotal(code, int(bills), therms, charges))
    return RunSummary(
        accounts=sum(chunk.size for chunk in chunks),
        accounts_done=sum(chunk.size for chunk in chunks if chunk.done),
        pdfs_done=run.bills.filter(document__isnull=False).count() if run.make_pdfs else 0,
        by_schedule=by_schedule,
        held=[HeldAccount(*held) for chunk in chunks for held in chunk.held],
    )


def is_billed_to(accounts: QuerySet[Account], day: date) -> bool:
    """Whether every period that is scheduled to close by a day has its bill."""
    waiting = still_billed(accounts).select_related("cycle", "utility").prefetch_related("cycle__read_dates")
    for account in waiting:
        reached = (account.billed_through or account.starts) + timedelta(days=account.utility.rules.reads.window_days)
        if min(account.cycle.calendar.first_after(reached), account.ends or date.max) <= day:
            return False
    return True
