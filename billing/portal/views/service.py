"""What a customer sends us."""

from functools import partial
from typing import Any, cast

from allauth.core import ratelimit
from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Read
from accounts.operations.opening import change_particulars
from accounts.operations.reads import NewRead, record_read
from billing.ledger.chart import GL
from billing.ledger.queries import balances_in
from billing.plans.operations import budgets
from billing.portal.operations import requests
from billing.portal.views.base import DateField, account_view, form_page
from tariffs.models import Utility
from utilitybo.calling import call_for
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import dollars


@account_view()
def read(request: HttpRequest, account: Account) -> HttpResponseBase:
    meters = [
        (each.meter.number, each.meter.number)
        for each in account.installations.filter(ends=None).select_related("meter")
    ]

    class ReadForm(forms.Form):
        meter = forms.ChoiceField(label=_("Meter"), choices=meters)
        reading = forms.IntegerField(
            label=_("Today's reading"), min_value=0, help_text=_("The digits from left to right.")
        )

    def perform(meter: str, reading: int) -> None:
        today = timezone.localdate()
        new = NewRead(meter, today, reading, Read.Type.CUSTOMER)
        try:
            stored = record_read(utility=account.utility, new=new, today=today, by=cast(User, request.user))
        except Refusal as refusal:
            raise Refusal(_("That does not fit the meter, or we already have today's reading.")) from refusal
        if stored.status == Read.Status.HELD:
            messages.warning(request, _("It is far from your last reading, so we will check it."))

    return form_page(
        request,
        ReadForm,
        perform,
        account=account,
        heading=_("Send a meter reading"),
        done=_("Thank you. We have your reading."),
    )


@account_view(holder_only=True)
def preferences(request: HttpRequest, account: Account) -> HttpResponseBase:
    class PreferencesForm(forms.Form):
        paperless = forms.BooleanField(
            label=_("Email me when my bill is ready, and send no paper"), required=False, initial=account.paperless
        )
        if account.utility.spanish:
            language = forms.ChoiceField(
                label=_("Language of my bills"), choices=settings.LANGUAGES, initial=account.language
            )

    perform = partial(change_particulars, account=account)
    return form_page(
        request,
        PreferencesForm,
        perform,
        account=account,
        heading=_("Paperless billing"),
        button=_("Save"),
        done=_("Saved."),
    )


class StopForm(forms.Form):
    day = DateField(label=_("Last day of service"))
    address = forms.CharField(
        label=_("Where to mail the final bill"), max_length=150, required=False, widget=forms.Textarea({"rows": 3})
    )
    phone = forms.CharField(label=_("Phone"), max_length=30, required=False)


@account_view(holder_only=True)
def stop(request: HttpRequest, account: Account) -> HttpResponseBase:
    perform = partial(call_for, request.user, requests.ask_to_stop, account)
    return form_page(
        request,
        StopForm,
        perform,
        account=account,
        heading=_("Ask to stop service"),
        done=_("We have your request, and will email you."),
    )


class StartForm(forms.Form):
    utility = forms.ModelChoiceField(Utility.objects.all(), label=_("Gas company"), empty_label=None)
    name = forms.CharField(label=_("Your name"), max_length=120)
    email = forms.EmailField(label=_("Email"), max_length=150)
    phone = forms.CharField(label=_("Phone"), max_length=30)
    address = forms.CharField(label=_("Where you need gas"), max_length=150, widget=forms.Textarea({"rows": 3}))
    day = DateField(label=_("First day of service"))


def start(request: HttpRequest) -> HttpResponseBase:
    def perform(**given: Any) -> object:
        return ratelimit.consume_or_429(request, action="service_request") or requests.ask_to_start(
            today=timezone.localdate(), **given
        )

    return form_page(
        request,
        StartForm,
        perform,
        heading=_("Ask to start service"),
        done=_("We have your request, and will email you."),
    )


@account_view(holder_only=True)
def budget(request: HttpRequest, account: Account) -> HttpResponseBase:
    today, page_of = (
        timezone.localdate(),
        partial(form_page, request, forms.Form, account=account, heading=_("Budget billing")),
    )
    if running := account.budgets.filter(ends=None).first():
        figures = {
            "amount": dollars(running.amount),
            "balance": dollars(balances_in(GL.BUDGET, [account.pk])[account.pk]),
        }
        intro = (
            _("You pay %(amount)s a month. If you leave, your next bill settles the deferred balance of %(balance)s.")
            % figures
        )
        leave = partial(budgets.leave_budget, budget=running, reason="Asked in the portal", day=today)
        return page_of(leave, intro=intro, button=_("Leave the plan"), done=_("You have left budget billing."))
    try:
        if cause := budgets.why_not(account, today):
            raise Refusal(cause)
        amount, _working = budgets.first_amount(account, today)
    except Refusal as refusal:
        return page_of(lambda: None, intro=str(refusal), closed=True, done=refusal)
    intro = _(
        "Pay a level %(amount)s a month. We review it through the year, and each bill shows what is deferred."
    ) % {"amount": dollars(amount)}
    join = partial(budgets.join_budget, account=account, day=today)
    return page_of(join, intro=intro, button=_("Join the plan"), done=_("Budget billing starts with your next bill."))
