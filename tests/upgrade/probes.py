"""What the tests ask of an installation. Each probe runs in a process with that installation's settings and database.

A process takes seconds to start, so one probe gathers the facts for many tests, and prints them as JSON.
"""

import hashlib
import io
import json
from contextlib import suppress
from datetime import date

import time_machine
from allauth.mfa.models import Authenticator
from allauth.mfa.utils import decrypt
from django.contrib.auth.models import Group
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection
from django.test import Client

from billing.banking.models import Authorization
from billing.bills.documents import pdf_of
from billing.bills.models import Bill
from billing.ledger.models import Closing, Entry
from tariffs.models import Utility
from tests.pages import pdf_pages
from tests.upgrade import later_migrations
from tests.upgrade.contents import row_lines, schema_lines
from tests.upgrade.fixture import expected
from tests.upgrade.later_migrations import refusal_of
from tests.upgrade.release.office import Office
from utilitybo import jobs
from utilitybo.roles import full_name
from utilitybo.security.encryption import unseal


def new_installation():
    """Set up an empty database, for a version that has one data migration more than this."""
    with later_migrations.added(("ledger", "MIGRATE_DATA")):
        _command("setup")
    _report_back({"schema": schema_lines(), "rows": row_lines(), **later_migrations.findings})


def upgraded_installation(*, migrate_further):
    """Look at the release's data after its upgrade, and then go on working with it."""
    with time_machine.travel(f"{expected()['today']} 12:00-05:00"):
        facts = {
            "verify": _command("verify"),
            "schema": schema_lines(),
            "reports": _reports(),
            "roles": _roles(),
            "pdfs": _pdfs(),
            "bank_numbers": _bank_numbers(),
            "authenticator_key": decrypt(Authenticator.objects.get().data["secret"]),
            "api": _api_statuses(),
            "erasing": _attempts_to_erase(),
        }
    with time_machine.travel(f"{expected()['next_bill_date']} 12:00-05:00"), jobs.inline():
        facts["next_bills"] = _bill_next_month()
        facts["next_pdf"] = pdf_pages(pdf_of(Bill.objects.latest("id")))
        facts["next_verify"] = _command("verify")
    if migrate_further:
        facts["guards"] = _guards_after_later_migrations()
    _report_back(facts)


def _report_back(facts):
    print(json.dumps(facts, default=str))  # noqa: T201


def _command(*arguments):
    """What the command prints, or its refusal."""
    output = io.StringIO()
    try:
        call_command(*arguments, stdout=output)
    except CommandError as error:
        output.write(str(error))
    return output.getvalue()


def _reports():
    reports = {}
    for code, names in expected()["reports"].items():
        reports[code] = {
            name: json.loads(_command("report", name, "--utility", code, "--format=json")) for name in names
        }
    return reports


def _roles():
    roles = {}
    for group in Group.objects.prefetch_related("permissions__content_type"):
        roles[group.name] = [full_name(permission) for permission in group.permissions.all()]
    return roles


def _pdfs():
    pdfs = {}
    for bill in Bill.objects.filter(pk__in=expected()["pdfs"]):
        content = pdf_of(bill)
        pdfs[bill.pk] = {
            "digest": hashlib.sha256(content).hexdigest(),
            "number": bill.number,
            "pages": pdf_pages(content),
        }
    return pdfs


def _bank_numbers():
    return {row.account.number: unseal(row.sealed_number) for row in Authorization.objects.all()}


def _api_statuses():
    client = Client(headers={"Authorization": f"Bearer {expected()['api_key']}", "Host": "localhost"})
    return {name: client.get(f"/api/v1/{name}/").status_code for name in ("payments", "accounts")}


def _attempts_to_erase():
    entries_before = Entry.objects.count()
    return {
        "flush": _command("flush", "--no-input"),
        "sqlflush": _command("sqlflush"),
        "loaddata": _command("loaddata", "entries.json"),
        "migrate": _command("migrate", "ledger", "zero"),
        "entries_lost": entries_before - Entry.objects.count(),
    }


def _bill_next_month():
    day = date.fromisoformat(expected()["next_bill_date"])
    bills = {}
    for code, month in expected()["next_month"].items():
        office = Office.__new__(Office)  # Its constructor would load the tariff again.
        office.utility = Utility.objects.get(code=code)
        office.load_rows("reads", month["reads"])
        office.bill(day)
        issued = Bill.objects.filter(utility=office.utility, date=day).order_by("id")
        bills[code] = list(issued.values_list("account__number", "charges", "amount_due"))
    return bills


def _guards_after_later_migrations():
    steps = [
        ("bills", "ADD_COLUMNS_TO_BILL"),
        ("bills", "REMOVE_A_COLUMN_FROM_BILL"),
        ("ledger", "FILL_A_COLUMN_OF_ENTRIES"),
        ("ledger", "REBUILD_CLOSINGS"),
        ("ledger", "FAIL_HALFWAY"),
    ]
    with later_migrations.added(*steps), suppress(IntegrityError):
        call_command("migrate", verbosity=0)
    return {
        "bill_columns": _columns_of(Bill),
        "closing_columns": _columns_of(Closing),
        "changing_the_new_column": refusal_of("UPDATE bills_bill SET added = 1", connection),
        "changing_the_filled_column": refusal_of("UPDATE ledger_entry SET added = 2", connection),
        "deleting_postings": refusal_of("DELETE FROM ledger_posting", connection),
        "posting_in_a_closed_month": refusal_of(_copy_of_first_entry(), connection),
        **later_migrations.findings,
    }


def _columns_of(model):
    with connection.cursor() as cursor:
        return [column.name for column in connection.introspection.get_table_description(cursor, model._meta.db_table)]


def _copy_of_first_entry():
    columns = ", ".join(f'"{column}"' for column in _columns_of(Entry) if column != "id")
    return f"INSERT INTO ledger_entry ({columns}) SELECT {columns} FROM ledger_entry ORDER BY id LIMIT 1"
