"""The sidebar, arranged by the work that people do."""

from typing import Any

from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse

from utilitybo.admin.links import list_url

# Each item is a title, an icon, and either a model (perhaps with a filter) or a route and the permission for it.
MENU: dict[str, list[tuple[str, str, str]]] = {
    "": [
        ("Today", "home", "admin:index "),
        ("Accounts", "person_search", "accounts.Account"),
        ("Service orders", "engineering", "orders.Order"),
        ("Customers' requests", "inbox", "portal.ServiceRequest"),
    ],
    "Billing": [
        ("Bill runs", "play_circle", "bills.BillRun"),
        ("Held accounts", "pause_circle", "bills.Hold"),
        ("Bills", "receipt_long", "bills.Bill"),
        ("Reads", "speed", "accounts.Read"),
        ("One-off charges", "add_card", "bills.OneOffCharge"),
        ("Mailings", "print", "printing.Mailing"),
        ("Imports", "upload_file", "imports.ImportBatch"),
    ],
    "Corrections": [
        ("Rebills", "published_with_changes", "corrections.Rebill"),
        ("Adjustments", "tune", "corrections.Adjustment"),
        ("Meter tests", "troubleshoot", "corrections.MeterTest"),
    ],
    "Money": [
        ("Payments", "payments", "payments.Payment"),
        ("Payment batches", "stacks", "payments.PaymentBatch"),
        ("Refunds", "currency_exchange", "payments.Refund"),
        ("Budget plans", "horizontal_rule", "plans.Budget"),
        ("Summary plans", "library_books", "plans.SummaryPlan"),
        ("Deposits", "savings", "deposits.Deposit"),
        ("Deposit reviews", "rule", "deposits.Reassessment"),
        ("Securities", "verified_user", "deposits.Security"),
    ],
    "Banks": [
        ("Authorizations", "approval_delegation", "banking.Authorization"),
        ("Debits", "account_balance_wallet", "banking.Debit"),
        ("Debit files", "send", "banking.DebitFile"),
        ("Returns and changes", "undo", "banking.BankAdvice"),
    ],
    "Arrears": [
        ("Daily job", "event_repeat", "daily.DailyRun"),
        ("Late bills", "schedule", "arrears.Lateness"),
        ("Shut-off notices", "warning", "arrears.Notice"),
        ("Letters", "mail", "letters.Letter"),
        ("Arrangements", "handshake", "arrears.Arrangement"),
        ("Protections", "health_and_safety", "arrears.Protection"),
        ("Incidents", "report", "arrears.Incident"),
        ("Agency referrals", "gavel", "arrears.Referral"),
    ],
    "Extensions": [
        ("Projects", "construction", "extensions.Project"),
        ("Construction refunds", "currency_exchange", "extensions.ProjectRefund"),
        ("Construction invoices", "request_quote", "extensions.Invoice"),
        ("Surcharge areas", "travel_explore", "extensions.Area"),
    ],
    "Transportation": [
        ("Suppliers", "local_shipping", "transport.Supplier"),
        ("Pools", "workspaces", "transport.Pool"),
        ("Enrollments", "how_to_reg", "transport.Enrolment"),
        ("Gas days", "today", "transport.PoolDay"),
        ("Declared days", "campaign", "transport.Declaration"),
        ("Index prices", "show_chart", "transport.IndexPrice"),
        ("Cash-out prices", "price_change", "transport.MonthPrices"),
        ("Pipeline charges", "receipt", "transport.PipelineCharge"),
        ("Off-system sales", "output", "transport.OffSystemSale"),
        ("Settlements", "balance", "transport.Settlement"),
        ("Capacity", "valve", "transport.Capacity"),
        ("Curtailments", "block", "transport.Curtailment"),
        ("Service priorities", "low_priority", "transport.ServicePriority"),
    ],
    "Rates": [
        ("Factors", "timeline", "tariffs.RateElement?group__exact=factor"),
        ("Rate changes", "approval", "tariffs.RateChange"),
        ("Worksheets", "calculate", "worksheets analysis.view_study"),
        ("What-if", "science", "analysis.Study"),
        ("Yearly reviews", "fact_check", "contracts.Proposal"),
        ("Schedules", "list_alt", "tariffs.Schedule"),
        ("Taxes", "account_balance", "tariffs.RateElement?group__exact=tax"),
        ("Service fees", "build", "tariffs.RateElement?group__exact=fee"),
    ],
    "Books": [
        ("Reports", "table_chart", "reports bills.view_bill"),
        ("Journal", "menu_book", "ledger.Entry"),
        ("Month end", "lock", "ledger.Closing"),
        ("Change log", "history", "change-log "),
        ("Check the books", "verified", "verify ledger.view_entry"),
    ],
    "Records": [
        ("Customers", "group", "accounts.Customer"),
        ("Premises", "home_work", "accounts.Premise"),
        ("Meters", "gas_meter", "accounts.Meter"),
        ("Tax exemptions", "badge", "accounts.TaxExemption"),
        ("Affidavits", "contract", "accounts.Affidavit"),
        ("Equipment financing", "propane_tank", "contracts.Financing"),
        ("Portal logins", "login", "portal.Access"),
    ],
    "Set-up": [
        ("Utilities", "domain", "tariffs.Utility"),
        ("Cycles", "calendar_month", "accounts.Cycle"),
        ("Degree days", "thermostat", "plans.DegreeDays"),
        ("Base charges", "sell", "tariffs.RateElement?group__exact=charge"),
        ("Jurisdictions", "map", "tariffs.Jurisdiction"),
        ("Ledger numbers", "pin", "ledger.LedgerNumber"),
        ("Our bank", "account_balance", "banking.Origination"),
        ("Import mappings", "view_column", "imports.SavedMapping"),
        ("Users", "manage_accounts", "utilitybo.User"),
        ("Roles", "shield_person", "auth.Group"),
        ("API keys", "key", "utilitybo.ApiKey"),
        ("Webhooks", "webhook", "webhooks.Webhook"),
        ("Webhook deliveries", "outbox", "webhooks.Delivery"),
        ("Mail", "outgoing_mail", "utilitybo.Mail"),
    ],
}
FOLDED = set(MENU) - {"", "Billing"}


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    groups = []
    for title, entries in MENU.items():
        items = [
            {"title": name, "icon": icon, "link": url, "active": _is_here(request, url)}
            for name, icon, target in entries
            if (url := _url_if_allowed(request, target))
        ]
        if items:
            groups.append({"title": title, "collapsible": title in FOLDED, "items": items})
    return groups


def _url_if_allowed(request: HttpRequest, target: str) -> str:
    if " " in target:
        route, permission = target.split(" ")
        return reverse(route) if not permission or request.user.has_perm(permission) else ""
    label, mark, query = target.partition("?")
    model = apps.get_model(label)
    return list_url(model) + mark + query if admin.site.get_model_admin(model).has_view_permission(request) else ""


def _is_here(request: HttpRequest, url: str) -> bool:
    path, _, query = url.partition("?")
    if path == reverse("admin:index"):
        return request.path == path
    return request.path.startswith(path) and query in request.GET.urlencode()
