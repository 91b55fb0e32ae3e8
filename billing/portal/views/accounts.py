"""What a customer reads."""

from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts.models import Account
from billing.banking.operations.authorizing import takes_debits
from billing.bills import documents
from billing.bills.changes import changes_for
from billing.bills.greenbutton import green_button_response
from billing.bills.history import load_history
from billing.bills.models import Bill
from billing.bills.phrases import translator
from billing.bills.presentation import bill_context
from billing.ledger.models import Entry
from billing.ledger.queries import position, running_balance, with_balance
from billing.letters import writing
from billing.letters.models import Letter
from billing.portal.views.base import account_view, own_accounts, signed_in
from utilitybo.money import total
from utilitybo.periods import add_months
from utilitybo.tables.downloads import table_download
from utilitybo.web.charts import Bar, bars_against

ROWS_SHOWN = 13


@signed_in
def home(request: HttpRequest) -> HttpResponseBase:
    accounts = list(with_balance(own_accounts(request)))
    if len(accounts) == 1:
        return redirect("portal:account", accounts[0].pk)
    return render(request, "portal/home.html", {"accounts": accounts})


def _against_last_year(account: Account, latest: Bill) -> list[Bar]:
    history = load_history([account.pk], add_months(latest.ends, -25), latest.ends)[account.pk]
    return bars_against(
        [
            (
                now.period.end,
                now.therms,
                [then.therms for then in history if add_months(now.period.middle, -12) in then.period],
            )
            for now in history[-12:]
        ]
    )


@account_view()
def account(request: HttpRequest, account: Account) -> HttpResponseBase:
    bills, today = list(account.bills.live().defer("printed").order_by("-starts")[:ROWS_SHOWN]), timezone.localdate()
    context = {
        "account": account,
        "utility": account.utility,
        "bills": bills,
        "takes_debits": takes_debits(account.utility),
        "debits": account.debits.filter(status__in=("scheduled", "sent")).order_by("date"),
        "past_due": position(account).past_due(today),
        "chart": _against_last_year(account, bills[0]) if bills else [],
        "letters": account.letters.filter(copy_to="", date__gt=add_months(today, -12)).defer("printed").order_by("-id"),
    }
    return render(request, "portal/account.html", context)


@account_view()
def activity(request: HttpRequest, account: Account) -> HttpResponseBase:
    say, ledger = translator(account.utility), running_balance(account)[::-1]
    bills = dict(account.bills.values_list("entry", "pk"))
    context = {
        "account": account,
        "utility": account.utility,
        "activity": [(entry, say(entry.description), owed, bills.get(entry.pk)) for entry, owed in ledger],
        "deposits": account.deposits.filter(received_on__isnull=False).order_by("id"),
        "interest": -total(entry.amount for entry, _ in ledger if entry.kind == Entry.Kind.DEPOSIT_INTEREST),
    }
    return render(request, "portal/activity.html", context)


@account_view()
def bills_csv(request: HttpRequest, account: Account) -> HttpResponseBase:
    columns = ["number", "date", "starts", "ends", "therms", "estimated", "charges", "amount_due"]
    return table_download("bills", columns, account.bills.live().order_by("starts").values(*columns))


@account_view()
def activity_csv(request: HttpRequest, account: Account) -> HttpResponseBase:
    rows = [
        {"date": e.date, "description": e.description, "amount": e.amount, "balance": owed}
        for e, owed in running_balance(account)
    ]
    return table_download("activity", ["date", "description", "amount", "balance"], rows)


@account_view()
def green_button(request: HttpRequest, account: Account) -> HttpResponseBase:
    return green_button_response(account)


def _own(model: Any, request: HttpRequest, pk: int, **others: Any) -> Any:
    return get_object_or_404(model, pk=pk, account__portal_access__user=request.user.pk, **others)


@signed_in
def bill(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = _own(Bill, request, pk)
    return render(
        request, "portal/bill.html", bill_context(found) | {"utility": found.utility, "changes": changes_for(found)}
    )


@signed_in
def bill_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    return documents.pdf_response(_own(Bill, request, pk))


@signed_in
def letter_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    return writing.pdf_response([_own(Letter, request, pk, copy_to="")], f"letter-{pk}")
