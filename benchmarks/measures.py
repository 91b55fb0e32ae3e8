import hashlib
import io
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from datetime import timedelta
from decimal import Decimal
from random import Random
from typing import Any
from unittest import mock

from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import Max, Model, QuerySet
from django.test import Client
from pypdf import PdfReader

from accounts.models import Account, Read
from benchmarks import population
from billing.analysis.studies import start_study
from billing.arrears.models import Lateness
from billing.bills.documents import bill_html, pdf_of, store_pdfs
from billing.bills.models import Bill, BillLine, BillRun, BillUsage
from billing.bills.operations.billing import bill_accounts
from billing.bills.operations.runs import PDFS_PER_JOB, start_run
from billing.daily.operations import run_daily
from billing.imports.operations import import_file
from billing.ledger.models import Entry, Posting
from billing.portal.models import Access
from billing.reports.base import Scope
from billing.reports.catalog import REPORTS
from billing.reports.verification import verify
from tariffs.models import Utility
from tariffs.operations.changes import NewRate, propose_change
from tariffs.queries import load_book
from utilitybo import jobs, pdf
from utilitybo.admin.links import admin_url, list_url
from utilitybo.batches import in_batches
from utilitybo.db import rolled_back
from utilitybo.models import User
from utilitybo.pdf.fast.press import press
from utilitybo.periods import add_months

Result = dict[str, Any]
_WRITTEN = (BillRun, Entry, Posting, Bill, BillLine, BillUsage, Lateness)


def _utility() -> Utility:
    return Utility.objects.get()


def _timed(work: Callable[[], object]) -> Result:
    started = time.perf_counter()
    with jobs.inline():
        work()
    return {"seconds": time.perf_counter() - started}


def _issued() -> Result:
    """How many bills there are, and a digest of them and their lines."""
    bills, digest = Bill.objects.filter(date=population.TODAY), hashlib.sha256()
    columns = ("number", "starts", "ends", "therms", "amount_due", "past_due", "lines__code", "lines__amount")
    for row in bills.order_by("number", "lines__id").values_list(*columns).iterator():
        digest.update(str(row).encode())
    return {"bills": bills.count(), "digest": digest.hexdigest()}


def seed() -> None:
    call_command("setup", stdout=io.StringIO())
    population.seed()


def multiply(first: str, last: str, history: str) -> None:
    population.multiply(int(first), int(last), history=history == "with")


def bill() -> Result:
    return _timed(lambda: start_run(utility=_utility(), day=population.TODAY, make_pdfs=False)) | _issued()


def bill_on_workers() -> Result:
    run = start_run(utility=_utility(), day=population.TODAY, make_pdfs=False)
    while run.status == "running":
        time.sleep(0.2)
        run.refresh_from_db()
    assert run.finished_at, run.error
    return {"seconds": (run.finished_at - run.started_at).total_seconds()} | _issued()


def bill_one_at_a_time() -> Result:
    """The same rating and rows, an account to a transaction and `save()` for each row. The tariff is loaded once."""

    def save_each(records: QuerySet[Any], new: Iterable[Model], **options: Any) -> list[Model]:
        for record in (saved := list(new)):
            record.save()
        return saved

    def save_rows(model: type[Model], columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        for row in rows:
            model(**dict(zip(columns, row, strict=True))).save()

    utility = _utility()
    with ExitStack() as patches:
        patches.enter_context(mock.patch.object(QuerySet, "bulk_create", save_each))
        patches.enter_context(mock.patch("billing.bills.operations.billing.load_book", return_value=load_book(utility)))
        for module in ("ledger.operations", "bills.operations.issuing", "arrears.operations.late"):
            patches.enter_context(mock.patch(f"billing.{module}.insert_rows", save_rows))
        for module in ("ledger.operations", "bills.operations.issuing"):
            patches.enter_context(
                mock.patch(f"billing.{module}.insert_records", lambda records: save_each(None, records))
            )
        ids = list(utility.accounts.order_by("id").values_list("id", flat=True))
        timing = _timed(lambda: [bill_accounts(utility=utility, account_ids=[pk], day=population.TODAY) for pk in ids])
    return timing | _issued()


def bare_copy() -> Result:
    """The rows of a run, already encoded, into the same tables with their indexes and constraints."""
    marks = {model._meta.db_table: model.objects.aggregate(last=Max("id"))["last"] for model in _WRITTEN}
    data = {}
    with rolled_back(), connection.cursor() as cursor:
        bill()
        for table, last in marks.items():
            with cursor.copy(f"COPY (SELECT * FROM {table} WHERE id > {last}) TO STDOUT") as copy:
                data[table] = b"".join(copy)

    @transaction.atomic
    def load() -> None:
        with connection.cursor() as cursor:
            for table, rows in data.items():
                with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                    copy.write(rows)

    return _timed(load)


def pdfs() -> Result:
    """Every bill of the run, stored, from a cold start; and a sample of them, each laid out in full."""
    ids = list(Bill.objects.filter(date=population.TODAY).order_by("id").values_list("id", flat=True))
    fast = _timed(lambda: [store_pdfs(batch) for batch in in_batches(ids, PDFS_PER_JOB)])["seconds"] / len(ids)
    sample = list(Bill.objects.filter(pk__in=Random(1).sample(ids, 60)).prefetch_related("utility", "lines", "usage"))
    full: list[bytes] = []
    slow = _timed(lambda: full.extend(pdf.from_html(bill_html(each)) for each in sample))["seconds"] / len(sample)
    stamped = [pdf_of(each) for each in sample]

    def words(document: bytes) -> list[str]:
        return ["".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(document)).pages]

    assert list(map(words, stamped)) == list(map(words, full))
    return {"fast": fast, "slow": slow, "layouts": press.layouts, "bytes": max(map(len, stamped))}


def daily() -> Result:
    return _timed(lambda: run_daily(utility=_utility(), day=population.TODAY + timedelta(days=30)))


def reads(months: str = "1") -> Result:
    latest = Read.objects.filter(status="accepted", date=population.TODAY.replace(day=12))
    with tempfile.TemporaryFile() as file:
        file.write(b"meter,date,reading\n")
        for ahead in range(1, int(months) + 1):
            day = add_months(population.TODAY.replace(day=12), ahead)
            rows = latest.values_list("installation__meter__number", "reading", "installation__dials").iterator()
            file.writelines(
                f"{meter},{day},{(reading + 5 * ahead) % 10**dials}\n".encode() for meter, reading, dials in rows
            )
        before = Read.objects.count()
        timing = _timed(lambda: import_file(utility=_utility(), kind="reads", file=file, name="reads.csv"))
    return timing | {"rows": Read.objects.count() - before}


def aging() -> Result:
    return _timed(lambda: sum(1 for _ in REPORTS["aged_receivables"].rows(Scope(_utility(), through=population.TODAY))))


def books() -> Result:
    differences: list[str] = []
    timing = _timed(lambda: differences.extend(each for finding in verify(_utility()) for each in finding.differences))
    assert not differences, differences[:3]
    return timing


def what_if() -> Result:
    """A change of the gas price, studied on the last month's bills."""
    utility, analyst = _utility(), User.objects.create_superuser("analyst")
    new = NewRate(utility.elements.get(code=utility.rules.pga.factor), Decimal("0.9"), add_months(population.TODAY, 4))
    with mock.patch.object(jobs, "enqueue"):  # Proposing would start a study of its own, of twelve months.
        change = propose_change(utility=utility, values=[new], reason="Trial", order_number="1", by=analyst)
    since = population.TODAY.replace(day=1)
    return _timed(lambda: start_study(change=change, basis="current", since=since, through=population.TODAY))


def pages() -> Result:
    """The 95th percentile of each kind of request, in seconds, over 100 accounts that have their history."""
    staff, customer, dice = Client(), Client(), Random(1)
    staff.force_login(User.objects.create_superuser("staff"))
    customer.force_login(user := User.objects.create_user("customer"))
    ids = dice.sample(
        list(Account.objects.filter(billed_through__isnull=False, number__contains="x").values_list("id", flat=True)),
        100,
    )
    timings = defaultdict(list)
    for account in Account.objects.filter(pk__in=ids).select_related("customer", "premise"):
        Access.objects.filter(user=user).delete()
        account.portal_access.create(user=user, holder=True)
        terms = (account.number, account.customer.name, account.premise.address, account.customer.phone)
        lists = ("accounts/", "bills/", "payments/", "reads/", f"bills/?account={account.pk}")
        requests = [
            *(("Search", staff, list_url(Account, q=term)) for term in terms),
            ("Account page", staff, admin_url(account)),
            ("Portal home", customer, f"/portal/accounts/{account.pk}/"),
            *(("API lists", staff, f"/api/v1/{path}") for path in lists),
        ]
        for name, client, url in requests:
            started = time.perf_counter()
            assert client.get(url, HTTP_HOST="localhost").status_code == 200, url
            timings[name].append(time.perf_counter() - started)
    return {name: statistics.quantiles(times, n=20)[-1] for name, times in timings.items()}
