"""What is timed. `benchmarks.work` calls each public function by name, and prints the figures that it returns."""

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
from utilitybo.pdf.fast import layout_cache
from utilitybo.periods import add_months

Figures = dict[str, Any]
_WRITTEN_BY_A_RUN = (BillRun, Entry, Posting, Bill, BillLine, BillUsage, Lateness)


def _utility() -> Utility:
    return Utility.objects.get()


def _timed(work: Callable[[], object]) -> Figures:
    started = time.perf_counter()
    with jobs.inline():
        work()
    return {"seconds": time.perf_counter() - started}


def _issued() -> Figures:
    """How many bills there are, and a digest of them and their lines."""
    bills = Bill.objects.filter(date=population.TODAY)
    digest = hashlib.sha256()
    columns = ("number", "starts", "ends", "therms", "amount_due", "past_due", "lines__code", "lines__amount")
    for row in bills.order_by("number", "lines__id").values_list(*columns).iterator():
        digest.update(str(row).encode())
    return {"bills": bills.count(), "digest": digest.hexdigest()}


def seed() -> None:
    call_command("setup", stdout=io.StringIO())
    population.seed()


def multiply(first: int, last: int) -> None:
    population.multiply(first, last, history=True)


def multiply_without_history(first: int, last: int) -> None:
    population.multiply(first, last, history=False)


def bill() -> Figures:
    timing = _timed(lambda: start_run(utility=_utility(), day=population.TODAY, make_pdfs=False))
    return timing | _issued()


def bill_on_workers() -> Figures:
    run = start_run(utility=_utility(), day=population.TODAY, make_pdfs=False)
    while run.status == "running":
        time.sleep(0.2)
        run.refresh_from_db()
    assert run.finished_at, run.error
    return {"seconds": (run.finished_at - run.started_at).total_seconds()} | _issued()


def bill_one_at_a_time() -> Figures:
    """The same rating and rows, an account to a transaction and `save()` for each row. The tariff is loaded once."""

    def save_each(records: Iterable[Model]) -> list[Model]:
        saved = list(records)
        for record in saved:
            record.save()
        return saved

    def bulk_create(queryset: QuerySet[Any], records: Iterable[Model], **options: Any) -> list[Model]:
        return save_each(records)

    def save_rows(model: type[Model], columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        for row in rows:
            model(**dict(zip(columns, row, strict=True))).save()

    utility = _utility()
    account_ids = list(utility.accounts.order_by("id").values_list("id", flat=True))

    def bill_each_account() -> None:
        for account_id in account_ids:
            bill_accounts(utility=utility, account_ids=[account_id], day=population.TODAY)

    with ExitStack() as patches:
        patches.enter_context(mock.patch.object(QuerySet, "bulk_create", bulk_create))
        patches.enter_context(mock.patch("billing.bills.operations.billing.load_book", return_value=load_book(utility)))
        for module in ("ledger.operations", "bills.operations.issuing", "arrears.operations.late"):
            patches.enter_context(mock.patch(f"billing.{module}.insert_rows", save_rows))
        for module in ("ledger.operations", "bills.operations.issuing"):
            patches.enter_context(mock.patch(f"billing.{module}.insert_records", save_each))
        timing = _timed(bill_each_account)
    return timing | _issued()


def bare_copy() -> Figures:
    """The rows of a run, already encoded, into the same tables with their indexes and constraints."""
    last_ids = {model._meta.db_table: model.objects.aggregate(last=Max("id"))["last"] for model in _WRITTEN_BY_A_RUN}
    data = {}
    with rolled_back(), connection.cursor() as cursor:
        bill()
        for table, last_id in last_ids.items():
            with cursor.copy(f"COPY (SELECT * FROM {table} WHERE id > {last_id}) TO STDOUT") as copy:
                data[table] = b"".join(copy)

    @transaction.atomic
    def load() -> None:
        with connection.cursor() as cursor:
            for table, rows in data.items():
                with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                    copy.write(rows)

    return _timed(load)


def pdfs() -> Figures:
    """Every bill of the run, stored, from a cold start; and a sample of them, each laid out in full."""
    bill_ids = list(Bill.objects.filter(date=population.TODAY).order_by("id").values_list("id", flat=True))

    def store_all() -> None:
        for batch in in_batches(bill_ids, PDFS_PER_JOB):
            store_pdfs(batch)

    fast = _timed(store_all)

    sample_ids = Random(1).sample(bill_ids, 60)
    sample = list(Bill.objects.filter(pk__in=sample_ids).prefetch_related("utility", "lines", "usage"))
    laid_out: list[bytes] = []
    slow = _timed(lambda: laid_out.extend(pdf.from_html(bill_html(bill)) for bill in sample))

    stored = [pdf_of(bill) for bill in sample]
    assert [_text_of(document) for document in stored] == [_text_of(document) for document in laid_out]
    return {
        "fast": fast["seconds"] / len(bill_ids),
        "slow": slow["seconds"] / len(sample),
        "layouts": layout_cache.full_layouts,
        "bytes": max(len(document) for document in stored),
    }


def _text_of(document: bytes) -> list[str]:
    """Each page's text, without its spaces."""
    return ["".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(document)).pages]


def daily() -> Figures:
    return _timed(lambda: run_daily(utility=_utility(), day=population.TODAY + timedelta(days=30)))


def reads(months: int = 1) -> Figures:
    """Import a read of every meter for each of the next months."""
    last_read_on = population.TODAY.replace(day=population.READ_DAY)
    latest = Read.objects.filter(status="accepted", date=last_read_on)
    meters = latest.values_list("installation__meter__number", "reading", "installation__dials")
    with tempfile.TemporaryFile() as file:
        file.write(b"meter,date,reading\n")
        for months_ahead in range(1, months + 1):
            day = add_months(last_read_on, months_ahead)
            for meter, last_reading, dials in meters.iterator():
                reading = (last_reading + 5 * months_ahead) % 10**dials
                file.write(f"{meter},{day},{reading}\n".encode())
        before = Read.objects.count()
        timing = _timed(lambda: import_file(utility=_utility(), kind="reads", file=file, name="reads.csv"))
    return timing | {"rows": Read.objects.count() - before}


def aging() -> Figures:
    def read_every_row() -> None:
        for _row in REPORTS["aged_receivables"].rows(Scope(_utility(), through=population.TODAY)):
            pass

    return _timed(read_every_row)


def books() -> Figures:
    differences: list[str] = []

    def check_the_books() -> None:
        for finding in verify(_utility()):
            differences.extend(finding.differences)

    timing = _timed(check_the_books)
    assert not differences, differences[:3]
    return timing


def what_if() -> Figures:
    """A change of the gas price, studied on the last month's bills."""
    utility = _utility()
    analyst = User.objects.create_superuser("analyst")
    gas_price = utility.elements.get(code=utility.rules.pga.factor)
    new = NewRate(gas_price, Decimal("0.9"), starts=add_months(population.TODAY, 4))
    with mock.patch.object(jobs, "enqueue"):  # Proposing would start a study of its own, of twelve months.
        change = propose_change(utility=utility, values=[new], reason="Trial", order_number="1", by=analyst)
    since = population.TODAY.replace(day=1)
    return _timed(lambda: start_study(change=change, basis="current", since=since, through=population.TODAY))


def pages() -> Figures:
    """The 95th percentile of each kind of request, in seconds, over 100 accounts that have their history."""
    staff = Client()
    staff.force_login(User.objects.create_superuser("staff"))
    user = User.objects.create_user("customer")
    customer = Client()
    customer.force_login(user)

    copies_with_history = Account.objects.filter(billed_through__isnull=False, number__contains="x")
    account_ids = Random(1).sample(list(copies_with_history.values_list("id", flat=True)), 100)
    timings = defaultdict(list)
    for account in Account.objects.filter(pk__in=account_ids).select_related("customer", "premise"):
        Access.objects.filter(user=user).delete()
        account.portal_access.create(user=user, holder=True)
        terms = (account.number, account.customer.name, account.premise.address, account.customer.phone)
        lists = ("accounts/", "bills/", "payments/", "reads/", f"bills/?account={account.pk}")
        requests = [("Search", staff, list_url(Account, q=term)) for term in terms]
        requests.append(("Account page", staff, admin_url(account)))
        requests.append(("Portal home", customer, f"/portal/accounts/{account.pk}/"))
        requests += [("API lists", staff, f"/api/v1/{path}") for path in lists]
        for name, client, url in requests:
            started = time.perf_counter()
            assert client.get(url, HTTP_HOST="localhost").status_code == 200, url
            timings[name].append(time.perf_counter() - started)
    return {name: statistics.quantiles(times, n=20)[-1] for name, times in timings.items()}
