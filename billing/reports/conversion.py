"""Reports for the move from another system."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from operator import attrgetter, itemgetter
from typing import Any

from django.db.models import Count, F, Max, Min, Q, QuerySet

from accounts.models import Installation, PastUsage
from billing.deposits.models import Transaction
from billing.extensions.models import Event
from billing.ledger.aging import BANDS, OLDEST
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.queries import trial_balance
from billing.reports.base import Report, Scope
from utilitybo.batches import grouped, in_batches
from utilitybo.db import sum_of


def _reconciliation(scope: Scope) -> Iterator[Sequence[Any]]:
    accounts = scope.utility.accounts.all()
    brought = accounts.filter(service_since__lt=F("starts"))
    yield "Accounts", accounts.count(), None
    yield "Meters in place", Installation.objects.filter(account__in=accounts, ends=None).count(), None

    def counted_sum(label: str, records: QuerySet[Any], amount: str = "amount", by: str = "account") -> Sequence[Any]:
        found = records.aggregate(count=Count(by, distinct=True), sum=sum_of(amount))
        return label, found["count"], found["sum"]

    openings = scope.utility.entries.filter(kind=Entry.Kind.OPENING_BALANCE)
    yield (balances := counted_sum("Opening balances", openings))
    owing, newer = openings.filter(amount__gt=0), Q(pk__in=[])
    for band, days in [*BANDS.items(), (OLDEST, None)]:
        within = Q() if days is None else Q(due_on__gte=F("date") - timedelta(days=days))
        label = band.replace("_", " ") + " days past due" * (days != 0)
        yield counted_sum(f"  of which {label}", owing.filter(within).exclude(newer))
        newer = within
    yield counted_sum("  of which credits", openings.filter(amount__lt=0))
    converted = {"entry__postings__debit": GL.CONVERSION, "entry__utility": scope.utility}
    held = Transaction.objects.filter(**converted)
    yield (deposits := counted_sum("Deposits", held, "held", "deposit"))
    if scope.utility.rules.deposits.interest:
        unpaid = held.filter(
            deposit__interest_paid_to=F("deposit__received_on"), deposit__received_on__lt=F("deposit__account__starts")
        )
        yield counted_sum("  WARNING: of which no interest is known to have been paid", unpaid, "held", "deposit")
    yield (advances := counted_sum("Advances held", Event.objects.filter(**converted), "held", "project"))
    yield counted_sum("Usage history, in therms", PastUsage.objects.filter(account__in=accounts), "therms")
    yield "  earlier accounts with none", brought.exclude(pk__in=PastUsage.objects.values("account")).count(), None
    to_clear = trial_balance(scope.utility)[GL.CONVERSION].balance
    yield f"Ledger account {GL.CONVERSION.value}, as a debit", None, to_clear
    yield (
        "Difference from deposits and advances less balances",
        None,
        to_clear - deposits[2] - advances[2] + balances[2],
    )


def _parallel_run(scope: Scope) -> Iterator[Sequence[Any]]:
    theirs = scope.utility.old_bills.filter(scope.dated("ends"))
    if not (span := theirs.aggregate(first=Min("ends"), last=Max("ends")))["first"]:
        return
    near = timedelta(days=scope.utility.rules.reads.window_days)
    ours = scope.utility.bills.live().filter(ends__range=(span["first"] - near, span["last"] + near))
    numbers = {*theirs.values_list("number", flat=True), *ours.values_list("account__number", flat=True)}
    for batch in in_batches(sorted({scope.account.number} if scope.account else numbers), 1000):
        columns = ("account__number", "ends", "charges", "therms")
        billed = grouped(ours.filter(account__number__in=batch).values_list(*columns), itemgetter(0))
        old = grouped(theirs.filter(number__in=batch).order_by("ends"), attrgetter("number"))
        for number in batch:
            for each in old[number]:
                match = min(billed[number], key=lambda bill: abs(bill[1] - each.ends), default=None)
                if match is None or abs(match[1] - each.ends) > near:
                    yield number, each.ends, each.charges, None, -each.charges, each.therms, None, "Not billed here"
                    continue
                billed[number].remove(match)
                _, _, charges, therms = match
                if charges != each.charges:
                    why = "Therms differ" if each.therms not in (None, therms) else "Charges differ"
                    yield number, each.ends, each.charges, charges, charges - each.charges, each.therms, therms, why
            for _, ends, charges, therms in billed[number]:
                yield number, ends, None, charges, charges, None, therms, "Not billed there"


CONVERSION = Report(
    "Moving in: reconciliation",
    "What came from the earlier system, to check against its own totals.",
    ("item", "count", "amount"),
    _reconciliation,
    "ledger.view_entry",
)
PARALLEL_RUN = Report(
    "Moving in: parallel run",
    "Each bill that differs from the earlier system's.",
    ("account", "to", "theirs", "ours", "difference", "their_therms", "our_therms", "note"),
    _parallel_run,
    "bills.view_bill",
    summed=("difference",),
)
