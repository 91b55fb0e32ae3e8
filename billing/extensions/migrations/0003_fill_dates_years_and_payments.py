"""Store what was only in a timeline's words or in a premise's surcharges, since restating goes by it."""

import re

from django.db import migrations
from django.db.models import Max, Min

_PAYMENT = re.compile(r"Payment on Invoice C(?P<invoice_id>\d+) ?(?P<reference>.*)", re.DOTALL)


def date_premises(apps, schema_editor):
    """A premise that joined late was surcharged from its last bill."""
    surcharges = apps.get_model("bills", "Surcharge").objects
    accounts = apps.get_model("accounts", "Account").objects
    for member in apps.get_model("extensions", "AreaPremise").objects.select_related("area"):
        its_surcharges = surcharges.filter(premise=member.premise_id, code=f"AREA-{member.area_id}")
        starts = its_surcharges.aggregate(day=Min("starts"))["day"]
        if starts is None:
            starts = accounts.filter(premise=member.premise_id).aggregate(day=Max("billed_through"))["day"]
        if starts and starts > member.area.in_service_on:
            member.starts = starts
            member.save(update_fields=["starts"])


def date_reassessments(apps, schema_editor):
    for area in apps.get_model("extensions", "Area").objects.all():
        reassessments = area.rates.filter(status="accepted").order_by("id")[1:]
        acceptances = area.events.filter(description__startswith="The surcharge becomes ").order_by("id")
        for rate, acceptance in zip(reassessments, acceptances, strict=False):
            rate.starts = max(rate.date, acceptance.date)
            rate.save(update_fields=["starts"])


def number_years(apps, schema_editor):
    refunds = apps.get_model("extensions", "ProjectRefund").objects
    for refund in refunds.filter(reason__startswith="Recalculation for the year to ").select_related("project"):
        project = refund.project
        refund.year = 1
        if project.recalculations > 1:  # Only anniversaries of the payment bring more than one.
            refund.year = refund.date.year - project.paid_on.year
        refund.save(update_fields=["year"])

    invoices = apps.get_model("extensions", "Invoice").objects
    for invoice in invoices.filter(purpose="shortfall").select_related("project"):
        invoice.year = invoice.date.year - invoice.project.in_service_on.year
        invoice.save(update_fields=["year"])


def store_payments(apps, schema_editor):
    payments = apps.get_model("extensions", "InvoicePayment").objects
    for event in apps.get_model("extensions", "Event").objects.exclude(entry=None).order_by("id"):
        if payment := _PAYMENT.fullmatch(event.description):
            payments.create(
                invoice_id=int(payment["invoice_id"]),
                date=event.date,
                amount=event.amount,
                reference=payment["reference"],
            )


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("bills", "0001_initial"),
        ("extensions", "0002_drafts_and_corrections"),
    ]

    operations = [
        migrations.RunPython(date_premises, migrations.RunPython.noop),
        migrations.RunPython(date_reassessments, migrations.RunPython.noop),
        migrations.RunPython(number_years, migrations.RunPython.noop),
        migrations.RunPython(store_payments, migrations.RunPython.noop),
    ]
