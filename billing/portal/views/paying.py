"""Paying from a bank account."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from allauth.account.adapter import get_adapter
from django import forms
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Account
from billing.banking.operations import authorizing
from billing.banking.queries import under_way
from billing.portal.views.base import account_view, form_page
from utilitybo.calling import Operation, call_for
from utilitybo.money import ZERO, dollars


def _bank_form(wording: str, **first: forms.Field) -> type[forms.Form]:
    digits = {"inputmode": "numeric", "autocomplete": "off"}

    class BankForm(forms.Form):
        holder = forms.CharField(label=_("Name on the bank account"), max_length=60)
        routing = forms.CharField(label=_("Routing number"), max_length=12, widget=forms.TextInput(digits))
        number = forms.CharField(label=_("Bank account number"), max_length=24, widget=forms.TextInput(digits))
        again = forms.CharField(label=_("Bank account number, again"), max_length=24, widget=forms.TextInput(digits))
        savings = forms.BooleanField(label=_("It is a savings account"), required=False)
        business = forms.BooleanField(label=_("It belongs to a business"), required=False)
        agreed = forms.BooleanField(label=wording)

        def __init__(self, *args: Any, **options: Any) -> None:
            super().__init__(*args, **options)
            self.fields = first | self.fields

        def clean(self) -> dict[str, Any]:
            given = self.cleaned_data
            if given.get("again", "").replace(" ", "") != given.get("number", "").replace(" ", ""):
                self.add_error("again", _("The two numbers differ."))
            return {name: value for name, value in given.items() if name not in ("again", "agreed")}

    return BankForm


def _authorized(request: HttpRequest, operation: Operation, account: Account, wording: str) -> Callable[..., Any]:
    if not authorizing.takes_debits(account.utility):
        raise Http404
    where = get_adapter().get_client_ip(request)
    evidence = f"“{wording}” Agreed to by {request.user} from {where}, {timezone.localtime():%Y-%m-%d %H:%M %Z}."
    return partial(call_for, request.user, operation, account, online=True, evidence=evidence)


@account_view()
def pay(request: HttpRequest, account: Any) -> HttpResponseBase:
    wording = _(
        "I authorize %(utility)s to debit this amount once from this bank account, on or after the next banking day."
    ) % {"utility": account.utility}
    coming = under_way([account.pk])[account.pk]
    amount = forms.DecimalField(
        label=_("Amount"),
        min_value=Decimal("0.01"),
        max_digits=10,
        decimal_places=2,
        initial=max(account.balance - coming, ZERO) or None,
    )
    return form_page(
        request,
        _bank_form(wording, amount=amount),
        _authorized(request, authorizing.pay_from_bank, account, wording),
        account=account,
        heading=_("Pay from a bank account"),
        intro=coming and _("Your payment of %(amount)s is on its way.") % {"amount": dollars(coming)},
        button=_("Pay"),
        done=_("Thank you. Your payment counts from today, and will show here once the bank has it."),
    )


@account_view(holder_only=True)
def autopay(request: HttpRequest, account: Account) -> HttpResponseBase:
    page_of = partial(form_page, request, account=account, heading=_("Autopay"))
    if running := account.authorizations.filter(recurring=True, ends=None).first():
        return page_of(
            forms.Form,
            partial(
                authorizing.end_authorization,
                authorization=running,
                reason="Ended in the portal",
                day=timezone.localdate(),
            ),
            intro=_("Each bill is paid from the bank account %(masked)s, on the day that the bill names.")
            % {"masked": running.masked},
            button=_("Stop autopay"),
            done=_("Autopay has stopped."),
        )
    wording = _(
        "I authorize %(utility)s to debit the amount due on each bill from this bank account, on the day that the bill "
        "names, until I stop autopay here or by telephone."
    ) % {"utility": account.utility}
    return page_of(
        _bank_form(wording),
        _authorized(request, authorizing.start_autopay, account, wording),
        intro=_("It starts with your next bill. Please pay any bill that you already have."),
        button=_("Start autopay"),
        done=_("Autopay starts with your next bill."),
    )
