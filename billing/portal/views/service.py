"""What a customer sends us."""

from functools import partial
from typing import Any

from allauth.core import ratelimit
from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Read
from accounts.operations.opening import change_particulars
from accounts.operations.reads import NewRead, record_read
from billing.ledger.chart import GL
from billing.ledger.queries import balances_in
from billing.plans.models import Budget
from billing.plans.operations import budgets
from billing.portal.operations import requests
from billing.portal.views.base import DateField, Values, account_view, customer_of, form_page
from tariffs.models import Utility
from utilitybo.errors import Refusal
from utilitybo.money import dollars


class ReadForm(forms.Form):
    meter = forms.ChoiceField(label=_("Meter"))
    reading = forms.IntegerField(label=_("Today's reading"), min_value=0, help_text=_("The digits from left to right."))

    def __init__(self, *args: Any, account: Account, **options: Any) -> None:
        super().__init__(*args, **options)
        numbers = account.installations.filter(ends=None).values_list("meter__number", flat=True)
        meter_field: Any = self.fields["meter"]
        meter_field.choices = [(number, number) for number in numbers]


@account_view()
def read(request: HttpRequest, account: Account) -> HttpResponseBase:
    def perform(values: Values) -> None:
        today = timezone.localdate()
        new = NewRead(meter=values["meter"], date=today, reading=values["reading"], type=Read.Type.CUSTOMER)
        try:
            stored = record_read(utility=account.utility, new=new, today=today, by=customer_of(request))
        except Refusal as refusal:
            # The operation's own words are for staff, and are not translated.
            raise Refusal(_("That does not fit the meter, or we already have today's reading.")) from refusal
        if stored.status == Read.Status.HELD:
            messages.warning(request, _("It is far from your last reading, so we will check it."))

    return form_page(
        request,
        partial(ReadForm, account=account),
        perform,
        account=account,
        heading=_("Send a meter reading"),
        done=_("Thank you. We have your reading."),
    )


class PreferencesForm(forms.Form):
    paperless = forms.BooleanField(label=_("Email me when my bill is ready, and send no paper"), required=False)
    language = forms.ChoiceField(label=_("Language of my bills"), choices=settings.LANGUAGES)

    def __init__(self, *args: Any, account: Account, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial = {"paperless": account.paperless, "language": account.language}
        if not account.utility.spanish:
            del self.fields["language"]


@account_view(holder_only=True)
def preferences(request: HttpRequest, account: Account) -> HttpResponseBase:
    def perform(values: Values) -> None:
        if "language" in values:
            change_particulars(account=account, paperless=values["paperless"], language=values["language"])
        else:
            change_particulars(account=account, paperless=values["paperless"])

    return form_page(
        request,
        partial(PreferencesForm, account=account),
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
    def perform(values: Values) -> None:
        requests.ask_to_stop(
            account=account,
            day=values["day"],
            today=timezone.localdate(),
            address=values["address"],
            phone=values["phone"],
            by=customer_of(request),
        )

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
    """Open to anyone, as a new customer has no login."""

    def perform(values: Values) -> HttpResponse | None:
        too_many_tries = ratelimit.consume_or_429(request, action="service_request")
        if too_many_tries:
            return too_many_tries
        requests.ask_to_start(
            utility=values["utility"],
            day=values["day"],
            today=timezone.localdate(),
            address=values["address"],
            name=values["name"],
            email=values["email"],
            phone=values["phone"],
        )
        return None

    return form_page(
        request,
        StartForm,
        perform,
        heading=_("Ask to start service"),
        done=_("We have your request, and will email you."),
    )


@account_view(holder_only=True)
def budget(request: HttpRequest, account: Account) -> HttpResponseBase:
    running_budget = account.budgets.filter(ends=None).first()
    if running_budget:
        return _leave_budget_page(request, account, running_budget)
    return _join_budget_page(request, account)


def _leave_budget_page(request: HttpRequest, account: Account, running_budget: Budget) -> HttpResponseBase:
    def perform(values: Values) -> None:
        budgets.leave_budget(budget=running_budget, reason="Asked in the portal", day=timezone.localdate())

    deferred = balances_in(GL.BUDGET, [account.pk])[account.pk]
    intro = _("You pay %(amount)s a month. If you leave, your next bill settles the deferred balance of %(balance)s.")
    return form_page(
        request,
        forms.Form,
        perform,
        account=account,
        heading=_("Budget billing"),
        intro=intro % {"amount": dollars(running_budget.amount), "balance": dollars(deferred)},
        button=_("Leave the plan"),
        done=_("You have left budget billing."),
    )


def _join_budget_page(request: HttpRequest, account: Account) -> HttpResponseBase:
    today = timezone.localdate()
    why_not = budgets.why_not(account, today)
    if why_not:
        return _cannot_join_budget_page(request, account, why_not)
    try:
        amount, _working = budgets.first_amount(account, today)
    except Refusal as refusal:
        return _cannot_join_budget_page(request, account, str(refusal))

    def perform(values: Values) -> None:
        budgets.join_budget(account=account, day=today)

    intro = _("Pay a level %(amount)s a month. We review it through the year, and each bill shows what is deferred.")
    return form_page(
        request,
        forms.Form,
        perform,
        account=account,
        heading=_("Budget billing"),
        intro=intro % {"amount": dollars(amount)},
        button=_("Join the plan"),
        done=_("Budget billing starts with your next bill."),
    )


def _cannot_join_budget_page(request: HttpRequest, account: Account, why_not: str) -> HttpResponseBase:
    """It has no button. A form that was sent from an older page does nothing, and is answered with the reason."""
    return form_page(
        request,
        forms.Form,
        lambda values: None,
        account=account,
        heading=_("Budget billing"),
        intro=why_not,
        done=why_not,
        closed=True,
    )
