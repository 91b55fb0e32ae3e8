"""Fourteen months of three small utilities. `make_fixture` runs this under THE RELEASE, whose modules it imports.

The release's demo supplies taxes and jurisdictions, a government account, late charges, a returned payment, deposits
with interest, budget billing, autopay, an advance, a surcharge area, suppliers, a rebill, a meter test
and a closed month. The rest is added here. What the release then says of it all is written to the file named.
"""

import hashlib
import io
import json
import lzma
import sys
from datetime import date
from decimal import Decimal

import django
import time_machine

django.setup()

# ruff: noqa: E402, I001
from allauth.mfa.totp.internal.auth import TOTP
from django.contrib.auth.models import Group, Permission
from django.core.management import call_command
from django.db import connection

from accounts.models import Installation
from billing.arrears.models import Lateness
from billing.arrears.operations.late import waive_late_charge
from billing.arrears.operations.safeguards import arrange_payments
from billing.banking.models import Authorization
from billing.bills.documents import pdf_of
from billing.bills.models import Bill
from billing.demo.operations import build_demo
from billing.demo.plan import Plan, load_plan
from billing.orders.models import Order
from billing.reports.catalog import REPORTS
from tariffs.models import Utility
from tests.office import Office
from utilitybo import jobs
from utilitybo.db import rolled_back
from utilitybo.models import User
from utilitybo.operations import issue_api_key
from utilitybo.sealing import unseal

TODAY = date(2026, 12, 20)
NEXT_BILL_DATE = date(2027, 1, 15)
AUTHENTICATOR_KEY = "SAMPLESAMPLESAMPLESAMPLESAMPLE23"

CONTRACT = {"contract_rate": "0.16", "commodity_rate": "0.52"}
ACCOUNTS = {
    "fcg": [
        {"count": 13, "schedule": "RS-100", "therms": 22},
        {"count": 1, "schedule": "RS-600", "therms": 75},
        {"count": 1, "schedule": "GS-6K", "therms": 1500, "business": True},
        {"count": 1, "schedule": "GS-1", "therms": 240, "business": True, "government": True},
        {"count": 1, "schedule": "GS-120K", "therms": 45000, "business": True, "terms": {"dcq": 2000}},
        {"count": 1, "schedule": "KDS", "therms": 40000, "business": True, "terms": CONTRACT},
    ],
    "indiantown": [
        {"count": 1, "schedule": "TS-1", "therms": 18},
        {"count": 1, "schedule": "TS-2", "therms": 420, "business": True},
    ],
    "okaloosa": [
        {"count": 6, "schedule": "RES", "therms": 38},
        {"count": 1, "schedule": "SMALL-COM", "therms": 420, "business": True, "government": True},
    ],
}


def small_plan():
    plan = load_plan().model_dump()
    utilities = {}
    for code, accounts in ACCOUNTS.items():
        utility = plan["utilities"][code]
        utilities[code] = utility | {"accounts": accounts, "cycles": utility["cycles"][:1]}
    return Plan.model_validate(plan | {"utilities": utilities})


def office_of(utility):
    office = Office.__new__(Office)
    office.utility = utility
    return office


def last_reading(installation):
    return installation.reads.latest("date").reading


def serve_customers():
    """A waiver, an arrangement, a move-out with its final bill, and a rule that staff changed."""
    fcg = office_of(Utility.objects.get(code="fcg"))
    clerk = User.objects.get(username="clerk")

    late = Lateness.objects.filter(account__utility=fcg.utility, charge__isnull=False).latest("date", "id")
    waive_late_charge(late=late, reason="In the hospital", day=TODAY, by=clerk)
    arrange_payments(account=fcg.account("100007"), instalments=3, first_due=date(2027, 1, 4), day=TODAY, by=clerk)

    move_out = Order.objects.get(kind="move_out")
    installation = move_out.account.installations.get(ends=None)
    fcg.complete(move_out, str(TODAY), readings={installation.meter.number: last_reading(installation) + 9})
    fcg.bill(TODAY)

    office_of(Utility.objects.get(code="okaloosa")).rules("payments", smallest_balance=Decimal("0.75"))


def store_pdfs():
    """Returns the digest of each utility's last bill, by its id."""
    digests = {}
    for utility in Utility.objects.all():
        bill = utility.bills.live().latest("id")
        digests[bill.pk] = hashlib.sha256(pdf_of(bill)).hexdigest()
    return digests


def full_names(permissions):
    return sorted(f"{permission.content_type.app_label}.{permission.codename}" for permission in permissions)


def roles():
    return {group.name: full_names(group.permissions.all()) for group in Group.objects.all()}


def administer_roles():
    """One permission is taken away and one is given. One role is renamed and one is deleted."""
    customer_service = Group.objects.get(name="Customer service")
    customer_service.permissions.remove(Permission.objects.get(codename="add_refund"))
    customer_service.permissions.add(Permission.objects.get(codename="add_mailing"))
    Group.objects.filter(name="Rates").update(name="Regulatory affairs")
    Group.objects.get(name="Auditor").delete()


def report(name, utility):
    output = io.StringIO()
    call_command("report", name, utility=utility.code, format="json", stdout=output)
    return json.loads(output.getvalue())


def next_reads(utility):
    """Each meter shows as much more as it did the month before."""
    day = NEXT_BILL_DATE.replace(day=utility.cycles.earliest("id").read_day)
    rows = []
    for installation in Installation.objects.filter(account__utility=utility, ends=None):
        reads = list(installation.reads.order_by("-date")[:2])
        if len(reads) == 2:
            last, previous = reads
            reading = (2 * last.reading - previous.reading) % 10**installation.dials
            rows.append({"meter": installation.meter.number, "date": str(day), "reading": reading})
    return rows


def try_next_month(utility):
    """Returns the reads and the bills that follow from them, and keeps neither."""
    with time_machine.travel(f"{NEXT_BILL_DATE} 12:00-05:00"), rolled_back():
        office = office_of(utility)
        reads = next_reads(utility)
        office.load_rows("reads", reads)
        office.bill(NEXT_BILL_DATE)
        bills = Bill.objects.filter(utility=utility, date=NEXT_BILL_DATE).order_by("id")
        return {"reads": reads, "bills": [[bill.account.number, bill.charges, bill.amount_due] for bill in bills]}


def main(path):
    expected = {
        "today": TODAY,
        "next_bill_date": NEXT_BILL_DATE,
        "permissions": full_names(Permission.objects.all()),
        "new_roles": roles(),
    }
    build_demo(plan=small_plan(), today=TODAY)
    serve_customers()
    administer_roles()
    clerk = User.objects.get(username="clerk")
    TOTP.activate(clerk, AUTHENTICATOR_KEY)

    expected["roles"] = roles()
    expected["pdfs"] = store_pdfs()
    expected["api_key"] = issue_api_key(user=clerk, name="Lockbox", scopes=["payments:read"])
    expected["authenticator_key"] = AUTHENTICATOR_KEY
    expected["bank_numbers"] = {row.account.number: unseal(row.sealed_number) for row in Authorization.objects.all()}
    expected["reports"] = {}
    expected["next_month"] = {}
    for utility in Utility.objects.all():
        expected["reports"][utility.code] = {name: report(name, utility) for name in REPORTS}
        expected["next_month"][utility.code] = try_next_month(utility)

    with lzma.open(path, "wt", encoding="utf-8") as file:
        json.dump(expected, file, default=str, indent=1)
    connection.cursor().execute("VACUUM")


if __name__ == "__main__":
    with time_machine.travel(f"{TODAY} 12:00-05:00"), jobs.inline():
        main(sys.argv[1])
