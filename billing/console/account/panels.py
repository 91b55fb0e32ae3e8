"""What a clerk needs to see to answer a call."""

from django.db.models import Model
from django.http import HttpRequest
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html

from accounts.admin.reads import reads_panel
from accounts.models import Account, Read
from accounts.queries import agreement_on, visible_terms
from billing.bills.admin.bills import bill_marks
from billing.bills.dossiers import is_waiting
from billing.bills.models import Bill
from billing.bills.presentation import usage_chart
from billing.console.account import standing
from billing.ledger.items import replay
from billing.ledger.models import Entry
from billing.ledger.queries import as_movement, running_balance
from utilitybo.admin.links import link, list_url
from utilitybo.admin.panels import Panel, Tile, facts_of
from utilitybo.money import ZERO
from utilitybo.templatetags.figures import dollars, number

ENTRIES_SHOWN = 15


def overview(request: HttpRequest, account: Account) -> list[Panel]:
    today, bills = timezone.localdate(), list(account.bills.order_by("sequence"))
    last = max((bill for bill in bills if not bill.cancellation_id), key=lambda bill: bill.starts, default=None)
    records: dict[int | None, Model] = {bill.entry_id: bill for bill in bills}
    records |= {payment.entry_id: payment for payment in account.payments.all()}
    records |= {late.charge_id: late for late in account.lateness.exclude(charge=None)}
    ledger = running_balance(account)
    rows = [[e.date, _describe(e, records.get(e.pk)), e.amount, owed] for e, owed in ledger[::-1][:ENTRIES_SHOWN]]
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
        *([Panel(points=alerts, tone="warning")] if alerts else []),
        Panel(tiles=tiles),
        Panel(facts=_particulars(account), half=True),
        Panel("Therms", "" if last else "There is no bill yet.", chart=usage_chart(last) if last else (), half=True),
        Panel(
            "Bills and payments",
            headings=["Date", "", "$Amount", "$Balance"],
            rows=rows,
            links=[("All bills", list_url(Bill, q=account.number)), ("All entries", list_url(Entry, q=account.number))],
            half=True,
        ),
        reads_panel(Read.objects.filter(installation__account=account), half=True),
        standing.deposit_panel(account, today),
        standing.letters_panel(account),
        _agreements(request, account),
    ]


def _describe(entry: Entry, record: Model | None) -> object:
    named = link(record or entry, entry.description)
    return format_html("{} {}", named, bill_marks(record)) if isinstance(record, Bill) else named


def _alerts(account: Account) -> list[object]:
    alerts: list[object] = [f"Service ended on {date_format(account.ends)}."] if account.ends else []
    for hold in account.holds.filter(cleared_at=None):
        alerts.append(format_html("{} {}", link(hold, "Billing is held."), hold.reason))
    for charge in account.one_off_charges.filter(is_waiting(), date__lte=timezone.localdate()):
        alerts.append(format_html("{} of {} waits for the next bill.", link(charge), dollars(charge.amount)))
    return alerts


def _particulars(account: Account) -> list[tuple[str, object]]:
    return [
        *facts_of(account, "customer"),
        *facts_of(account.customer, "phone", "email"),
        *facts_of(account, "premise", "utility", "cycle", "service_since", "billed_through"),
        *facts_of(account.premise, "jurisdiction"),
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
