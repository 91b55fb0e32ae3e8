"""The parts of an account's page that say where its credit stands."""

from datetime import date

from django.db.models import Model
from django.utils.formats import date_format
from django.utils.html import format_html

from accounts.models import Account
from billing.arrears.queries import arrangement_standing, blemishes
from billing.deposits import terms
from billing.deposits.queries import expiring, outlook
from billing.payments.queries import written_off
from utilitybo.admin.links import link
from utilitybo.admin.panels import Panel
from utilitybo.db import in_force_on
from utilitybo.templatetags.figures import dollars


def alerts(account: Account, today: date) -> list[object]:
    found: list[object] = []

    def add(record: Model, sentence: str) -> None:
        found.append(format_html("{}. {}", link(record), sentence))

    if account.turned_off_on and not account.ends:
        cause = account.get_turned_off_for_display().lower()
        found.append(f"The gas has been off since {date_format(account.turned_off_on)}, for {cause}.")
    for notice in account.notices.filter(cleared_on=None) if not (account.ends or account.turned_off_on) else ():
        add(notice, f"The first shut-off day is {date_format(notice.earliest)}.")
    for protection in account.protections.filter(in_force_on(today)):
        add(protection, protection.note)
    for arrangement in account.arrangements.filter(ends=None):
        if arrangement.plan.runs_on(today):
            add(arrangement, arrangement_standing(arrangement, today))
    for order in account.orders.filter(status="scheduled"):
        add(order, f"It is scheduled for {date_format(order.scheduled_on)}.")
    for refund in account.refunds.filter(status="waiting"):
        add(refund, "It waits for approval.")
    for adjustment in account.adjustments.filter(status="waiting"):
        add(adjustment, "It waits for approval.")
    for test in account.meter_tests.exclude(status="closed"):
        add(test, f"A meter test is open: {test.get_status_display().lower()}.")
    for review in account.reassessments.filter(status__in=("proposed", "notice_given")):
        add(review, f"The deposit is under review: {review.get_status_display().lower()}.")
    for security in expiring(today).filter(account=account):
        add(security, f"Its expiry date is {date_format(security.expires_on or today)}.")
    if lost := written_off([account.pk])[account.pk]:
        found.append(f"{dollars(lost)} was written off, and is still owed.")
    return found


def deposit_panel(account: Account, today: date) -> Panel:
    points: list[object] = [
        format_html("{}. {}", link(deposit), outlook(deposit, today)) for deposit in account.deposits.order_by("id")
    ]
    points += [link(security) for security in account.securities.filter(released_on=None)]
    faults = terms.faults(blemishes(account.utility, [account.pk])[account.pk], today, account.utility.rules.deposits)
    record = f"The payment record is spoiled by {'; '.join(faults)}." if faults else "The payment record is good."
    return Panel("Deposit and record", record, points=points or ["There is no deposit or security."])
