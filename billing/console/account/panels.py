"""What a clerk needs to see to answer a call."""

from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html

from accounts.models import Account
from accounts.queries import agreement_on, visible_terms
from billing.bills.billing_inputs import is_waiting
from billing.bills.models import Bill
from billing.bills.presentation import usage_chart
from billing.console.account import standing
from billing.console.account.timeline import timeline_panel
from billing.ledger.items import replay
from billing.ledger.queries import as_movement, running_balance
from billing.plans.models import SummaryPlan
from billing.transport.models.suppliers import Supplier
from utilitybo.admin.links import admin_url, link, list_url
from utilitybo.admin.panels import Panel, Tile, facts_of
from utilitybo.money import ZERO
from utilitybo.templatetags.figures import dollars, number

HAPPENINGS_SHOWN = 20


def overview(request: HttpRequest, account: Account) -> list[Panel]:
    today, bills = timezone.localdate(), list(account.bills.order_by("sequence"))
    last = max((bill for bill in bills if not bill.cancellation_id), key=lambda bill: bill.starts, default=None)
    ledger = running_balance(account)
    owed = ledger[-1][1] if ledger else ZERO
    past_due = replay(as_movement(entry) for entry, _ in ledger).past_due(today)
    agreement = agreement_on(account, today)
    tiles = [
        Tile(
            "Balance" if owed >= 0 else "In credit",
            dollars(abs(owed)),
            f"{dollars(past_due)} past due" if past_due else "",
            tone="bad" if past_due else "",
        ),
        Tile("Last bill", dollars(last.amount_due), f"due {date_format(last.due_on)}")
        if last
        else Tile("Last bill", "None"),
        Tile(
            "Last period",
            f"{number(last.therms)} therms" if last else "None",
            (last and f"to {date_format(last.ends)}") or "",
        ),
        Tile("Schedule", agreement.schedule.code, agreement.schedule.name),
    ]
    alerts = [*_alerts(account), *standing.alerts(account, today)]
    return [
        Panel(str(account), shortcuts=_shortcuts(request, account, last)),
        *([Panel(points=alerts, tone="warning")] if alerts else []),
        Panel(tiles=tiles),
        Panel(facts=_particulars(account), half=True),
        Panel("Therms", "" if last else "There is no bill yet.", chart=usage_chart(last) if last else (), half=True),
        timeline_panel(account, ledger, bills, 10_000 if "everything" in request.GET else HAPPENINGS_SHOWN),
        standing.deposit_panel(account, today),
        _agreements(request, account),
    ]


def _shortcuts(request: HttpRequest, account: Account, last: Bill | None) -> list[tuple[str, str]]:
    offered = [
        ("Take a payment", admin_url(account, "pay"), "payments.add_payment", True),
        ("Enter a read", admin_url(account, "enter_read"), "accounts.add_read", not account.ends),
        ("Move out", f"{admin_url(account, 'order')}?kind=move_out", "orders.add_order", not account.ends),
        ("Adjust", admin_url(account, "adjust"), "corrections.add_adjustment", True),
        ("Add a note", admin_url(account, "note"), "accounts.add_note", True),
        ("Why is the bill higher?", admin_url(last, "why") if last else "", "bills.view_bill", last),
        ("Bills", list_url(Bill, q=account.number), "bills.view_bill", True),
    ]
    return [(label, url) for label, url, permission, fits in offered if fits and request.user.has_perm(permission)]


def _alerts(account: Account) -> list[object]:
    alerts: list[object] = [f"Service ended on {date_format(account.ends)}."] if account.ends else []
    for hold in account.holds.filter(cleared_at=None):
        alerts.append(format_html("{} {}", link(hold, "Billing is held."), hold.reason))
    for debit in account.debits.filter(Q(status="sent") | Q(status="scheduled", bill=None)):
        alerts.append(format_html("{} is on its way from the bank.", link(debit)))
    for charge in account.one_off_charges.filter(is_waiting(), date__lte=timezone.localdate()):
        alerts.append(format_html("{} of {} waits for the next bill.", link(charge), dollars(charge.amount)))
    return alerts


def _particulars(account: Account) -> list[tuple[str, object]]:
    return [
        *facts_of(account, "customer"),
        *facts_of(account.customer, "phone", "email"),
        *facts_of(account, "premise", "utility", "cycle", "service_since", "billed_through"),
        *facts_of(account.premise, "jurisdiction"),
        *[("Autopay", link(each, each.masked)) for each in account.authorizations.filter(recurring=True, ends=None)],
        *[("Supplier", link(each)) for each in Supplier.objects.filter(account=account)],
        *[
            ("Transportation", link(each, each.pool))
            for each in account.enrolments.filter(ends=None).select_related("pool")
        ],
        *[("Budget billing", link(each)) for each in account.budgets.filter(ends=None)],
        *[("Summary billing", link(each)) for each in SummaryPlan.objects.filter(groups__members=account.pk)],
        *[("Financing", link(each)) for each in account.financings.filter(settled_on=None)],
        *[("Tax exemption", link(each)) for each in account.exemptions.all()],
        *[("Portal login", link(each, each.user)) for each in account.portal_access.select_related("user")],
    ]


def _agreements(request: HttpRequest, account: Account) -> Panel:
    rows = []
    for each in account.agreements.select_related("schedule", "companion").order_by("-starts"):
        terms = visible_terms(each, account.utility, request.user).items()
        said = "; ".join(f"{account.utility.terms[name].name}: {value or 'confidential'}" for name, value in terms)
        schedule = link(each.schedule, each.schedule.code + (f" with {each.companion.code}" if each.companion else ""))
        rows.append([each.starts, each.ends, schedule, each.get_supply_display(), said, each.reason])
    return Panel("Agreements", headings=["From", "To", "Schedule", "Supply", "Terms", "Why"], rows=rows)
