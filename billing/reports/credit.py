"""Reports on deposits, payments and arrears."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from django.db.models import F, Q
from django.utils import timezone

from billing.arrears.models import Notice
from billing.arrears.queries import verdicts
from billing.deposits.models import Deposit, Transaction
from billing.extensions.models.shared import Event
from billing.ledger.chart import GL
from billing.ledger.items import replay
from billing.ledger.models import Entry
from billing.ledger.queries import movements
from billing.payments.models import Payment, Refund
from billing.reports.base import Report, Scope
from utilitybo.batches import in_batches
from utilitybo.db import sum_of
from utilitybo.money import ZERO
from utilitybo.periods import add_months


def _billed_and_unpaid(scope: Scope) -> dict[str, Decimal]:
    """By the entries dated by then, so that a payment posted later changes no earlier register."""
    billed = Deposit.objects.filter(scope.owns(), charge__date__lte=scope.through)
    billed = billed.exclude(returned_on__lte=scope.through).annotate(number=F("account__number"))
    unpaid: dict[str, Decimal] = defaultdict(Decimal)
    for batch in in_batches(billed.iterator(), 500):
        entries = movements({each.account_id for each in batch}, scope.through)
        for each in batch:
            if replay(entries[each.account_id]).open_of(each.charge_id or 0):
                unpaid[each.number] += each.amount
    return unpaid


def _deposits(scope: Scope) -> Iterable[Any]:
    found = Transaction.objects.filter(scope.owns("deposit__account"), entry__date__lte=scope.through)
    holders = found.values_list("deposit__account__number", "deposit__account__customer__name")
    rows, unpaid = holders.annotate(whole=sum_of("held"), interest=sum_of("accrued")), _billed_and_unpaid(scope)
    for number, name, whole, interest in rows.order_by("deposit__account__number").iterator():
        if whole or interest:
            billed = min(unpaid.get(number, ZERO), whole)
            yield number, name, whole - billed, billed, interest


def _suspense(scope: Scope) -> Iterable[Any]:
    entries = Entry.objects.filter(scope.dated(), utility=scope.utility, account=None, kind=Entry.Kind.PAYMENT)
    standing = entries.exclude(reversal__date__lte=scope.through)
    ids = {*standing.values_list("payment", flat=True), *standing.values_list("moved_payments", flat=True)}
    waiting = Payment.objects.filter(pk__in=ids - {None}).order_by("date", "id")
    return waiting.values_list("date", "amount", "reference", "payer", "method").iterator()


def _refunds(scope: Scope) -> Iterable[Any]:
    waiting = Refund.objects.filter(scope.owns(), scope.dated(), status=Refund.Status.WAITING).order_by(
        "deadline", "date"
    )
    return waiting.values_list("account__number", "account__customer__name", "date", "deadline", "reason", "amount")


def _unclaimed(scope: Scope) -> Iterable[Any]:
    waiting = Refund.objects.filter(
        scope.owns(), status=Refund.Status.WAITING, account__ends__lte=add_months(scope.day, -12)
    )
    columns = ("account__number", "account__customer__name", "account__premise__address", "account__ends", "amount")
    return waiting.order_by("account__ends").values_list(*columns)


def _shut_offs(scope: Scope) -> Iterator[Any]:
    notices = Notice.objects.filter(scope.owns(), cleared_on=None, account__ends=None).exclude(listed_on=None)
    notices = notices.exclude(account__turned_off_for="non_payment").select_related(
        "account__customer", "account__premise"
    )
    for batch in in_batches(notices.order_by("account__number"), 200):
        found = verdicts(scope.utility, [notice.account for notice in batch], timezone.now())
        for notice in batch:
            account, verdict = notice.account, found[notice.account_id]
            where = (account.number, account.customer.name, str(account.premise))
            yield *where, notice.date, verdict.debt, verdict.allowed, " ".join(verdict.why_not)


DEPOSITS = Report(
    "Deposit register",
    "Each account that holds a deposit. Held and billed together are account 235, and accrued is 237.",
    ("account", "name", "held", "billed", "accrued"),
    _deposits,
    "deposits.view_deposit",
    summed=("held", "billed", "accrued"),
)
SUSPENSE = Report(
    "Suspense",
    "Each payment that has no account yet.",
    ("date", "amount", "reference", "account_as_given", "method"),
    _suspense,
    "payments.view_payment",
    summed=("amount",),
)
REFUNDS = Report(
    "Refund queue",
    "Each credit that waits to be paid out.",
    ("account", "name", "queued", "deadline", "reason", "amount"),
    _refunds,
    "payments.view_refund",
    summed=("amount",),
)
UNCLAIMED = Report(
    "Unclaimed deposits and credits",
    "What is still owed to customers whose service ended a year or more ago.",
    ("account", "name", "address", "ended", "amount"),
    _unclaimed,
    "payments.view_refund",
    summed=("amount",),
)
SHUT_OFFS = Report(
    "Shut-off list",
    "Each account whose notice has run, and whether it may be shut off at this moment.",
    ("account", "name", "address", "notice", "debt", "allowed", "why_not"),
    _shut_offs,
    "arrears.view_notice",
    summed=("debt",),
)


def _advances(scope: Scope) -> Iterable[Any]:
    events = Event.objects.filter(project__utility=scope.utility, entry__date__lte=scope.through).exclude(held=0)
    rows = events.values_list("project__name").annotate(
        advanced=sum_of("held", Q(held__gt=0)),
        refunded=sum_of("amount", Q(held__lt=0, entry__postings__credit=GL.CASH)),
        left=sum_of("held"),
    )
    for name, advanced, refunded, held in rows.order_by("project__name"):
        yield name, advanced, refunded, advanced - refunded - held, held


ADVANCES = Report(
    "Register of advances",
    "Each advance for construction. What is held is account 252; what is released went to plant, or was never paid.",
    ("project", "advanced", "refunded", "released", "held"),
    _advances,
    "extensions.view_project",
    summed=("advanced", "refunded", "released", "held"),
)
