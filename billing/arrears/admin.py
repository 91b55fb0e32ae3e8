from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.admin.base import AccountRecordAdmin
from accounts.models import Account
from billing.arrears.models import Arrangement, Incident, Lateness, Notice, Protection, Referral
from billing.arrears.operations import safeguards
from billing.arrears.operations.late import waive_late_charge
from billing.arrears.queries import arrangement_standing, may_shut_off
from tariffs.admin.forms import UtilityForm
from utilitybo.admin.columns import money_column
from utilitybo.admin.forms import DayField, ReasonForm
from utilitybo.admin.links import admin_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import list_view, operation_button
from utilitybo.templatetags.figures import dollars, percent


def verdict_panel(account: Account) -> Panel:
    verdict = may_shut_off(account, timezone.now())
    if verdict.allowed:
        order = [("Schedule the shut-off", f"{admin_url(account, 'order')}?kind=shut_off&cause=non_payment")]
        return Panel("It may be shut off now", f"For a debt of {dollars(verdict.debt)}.", "bad", links=order)
    return Panel("It may not be shut off now", points=verdict.why_not)


@admin.register(Lateness)
class LatenessAdmin(AccountRecordAdmin):
    list_display = ["date", "account", money_column("unpaid"), money_column("base", "charged on"), "charged"]
    list_select_related = ["account__customer", "charge"]
    facts = ["account", "bill", "date", "unpaid", "base", "charge", "waived_by", "waiver_reason"]
    actions_detail = ["waive"]

    waive = operation_button(
        "Waive the charge",
        "arrears.change_lateness",
        waive_late_charge,
        ReasonForm,
        icon="money_off",
        when=lambda late: late.charge_id,
    )

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).filter(Q(unpaid__gt=0) | Q(base__gt=0))

    @admin.display(description="late charge")
    def charged(self, late: Lateness) -> str:
        return dollars(late.charge.amount) if late.charge else "Waived" if late.waiver_reason else "None"

    def panels(self, request: HttpRequest, late: Lateness) -> list[Panel]:
        rules = late.account.utility.rules.late_charges
        share, least = (rules.government_share, 0) if late.account.government else (rules.share, rules.at_least)
        working = f"{percent(share)} of {dollars(late.base)}" + (f", and at least {dollars(least)}" if least else "")
        why = f"{working}: {self.charged(late)}. {rules.source}" if late.base else "A government account bears none."
        return [*super().panels(request, late), Panel("The charge", why)]


@admin.register(Notice)
class NoticeAdmin(AccountRecordAdmin):
    list_display = ["date", "account", money_column("amount"), "earliest", "listed_on", "cleared_on"]
    list_filter = [("cleared_on", admin.EmptyFieldListFilter), "account__utility"]
    facts = ["account", "date", "amount", "earliest", "letter", "extension", "listed_on", "cleared_on"]

    def panels(self, request: HttpRequest, notice: Notice) -> list[Panel]:
        live = not (notice.cleared_on or notice.account.ends or notice.account.turned_off_on)
        return [*([verdict_panel(notice.account)] if live else []), *super().panels(request, notice)]


class WeatherForm(UtilityForm):
    note = forms.CharField(label="The weather", max_length=200)
    day = DayField(label="From", initial=timezone.localdate)
    ends = DayField(label="Lifted on", required=False)


@admin.register(Protection)
class ProtectionAdmin(AccountRecordAdmin):
    list_display = ["kind", "account", "utility", "starts", "ends", "note"]
    list_filter = ["kind", "utility"]
    list_select_related = ["account__customer", "utility"]
    facts = ["utility", "account", "kind", "starts", "ends", "amount", "note"]
    actions_list = ["weather"]
    actions_detail = ["lift"]

    lift = operation_button(
        "Lift it",
        "arrears.change_protection",
        safeguards.lift_protection,
        ReasonForm,
        icon="close",
        when=lambda each: not each.ends or each.ends > timezone.localdate(),
    )

    @list_view("Hold shut-offs for weather", "arrears.add_protection", "ac_unit")
    def weather(self, request: HttpRequest) -> HttpResponseBase:
        return self.task(
            request, title="Hold shut-offs for weather", form=WeatherForm, perform=safeguards.hold_for_weather
        )


@admin.register(Arrangement)
class ArrangementAdmin(AccountRecordAdmin):
    list_display = ["__str__", "account", "starts", "first_due", "ends"]
    facts = ["account", "amount", "starts", "ends", "note", "created_by"]
    actions_detail = ["cancel"]

    cancel = operation_button(
        "Cancel it",
        "arrears.change_arrangement",
        safeguards.cancel_arrangement,
        ReasonForm,
        icon="close",
        when=lambda a: not a.ends,
    )

    def panels(self, request: HttpRequest, arrangement: Arrangement) -> list[Panel]:
        standing = arrangement_standing(arrangement, timezone.localdate())
        schedule = Panel("Installments", standing, headings=["Due", "$Amount"], rows=arrangement.plan.schedule)
        return [*super().panels(request, arrangement), schedule]


@admin.register(Incident)
class IncidentAdmin(AccountRecordAdmin):
    list_display = facts = ["kind", "account", "date", "note", "withdrawn"]
    actions_detail = ["withdraw"]

    withdraw = operation_button(
        "Withdraw it",
        "arrears.change_incident",
        safeguards.withdraw_incident,
        ReasonForm,
        icon="close",
        when=lambda i: not i.withdrawn,
    )


@admin.register(Referral)
class ReferralAdmin(AccountRecordAdmin):
    list_display = facts = ["agency", "account", "date", "amount", "fee"]
