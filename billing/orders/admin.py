from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.admin.base import AccountRecordAdmin
from accounts.admin.fields import ask_for_schedule, meter_fields, new_account, party_form, take_meter
from accounts.models import Account
from billing.arrears.admin import verdict_panel
from billing.deposits.queries import good_former_account
from billing.orders.fees import fee_lines
from billing.orders.models import Applicant, Order
from billing.orders.operations.completing import UNREAD, Outcome, complete_order
from billing.orders.operations.scheduling import SHUT_OFFS, cancel_order, schedule_move_in
from billing.orders.queries import deposit_for, meters_for
from tariffs.admin.quoting import lines_panel
from tariffs.models import Schedule
from tariffs.queries import load_book
from tariffs.vocabulary import Visit
from utilitybo.admin.columns import status_column
from utilitybo.admin.forms import AmountField, FigureField, MomentField, ReasonForm, TaskForm
from utilitybo.admin.links import admin_url, list_url
from utilitybo.admin.panels import Panel, facts_of, working_panel
from utilitybo.admin.tasks import list_view, operation_button, record_view, staff_of, task_page
from utilitybo.errors import Refusal

COMPLETE = "orders.change_order"


def move_in_page(request: HttpRequest, leaving: Account | None) -> HttpResponseBase:
    title, back = ("Change of occupant", admin_url(leaving)) if leaving else ("Move in", list_url(Order))

    def ask(schedule: Schedule) -> HttpResponseBase:
        class MoveInForm(party_form(schedule, leaving)):  # type: ignore[misc]
            monthly_therms = AmountField(
                label="Therms in an average month",
                min_value=0,
                required=False,
                help_text="For the deposit, at a new premise.",
            )
            after_hours = forms.BooleanField(label="After hours, or by special appointment", required=False)
            note = forms.CharField(max_length=200, required=False)

        def perform(monthly_therms: Decimal | None, after_hours: bool, note: str, **given: Any) -> Order:
            return schedule_move_in(
                utility=schedule.utility,
                new=new_account(schedule, given, leaving),
                leaving=leaving,
                monthly_therms=monthly_therms,
                after_hours=after_hours,
                note=note,
                by=staff_of(request),
            )

        intro = f"{schedule.utility}, on {schedule}. The account is opened when the order is completed."
        return task_page(
            request,
            title=title,
            intro=intro,
            button="Schedule it",
            form=MoveInForm,
            target=leaving,
            perform=perform,
            back=back,
        )

    return ask_for_schedule(request, leaving, title, back, ask)


class CompletionForm(TaskForm):
    at = MomentField(label="Done at")

    def prepare(self) -> None:
        order, meters = self.target, meters_for(self.target)
        optional = order.kind in (*UNREAD, Visit.MOVE_IN) or (order.kind == Visit.METER_EXCHANGE and len(meters) > 1)
        for each in meters:
            label = f"Reading of meter {each.meter.number}"
            self.fields[f"meter_{each.meter.number}"] = forms.IntegerField(
                label=label, min_value=0, required=not optional
            )
        if order.kind == Visit.METER_EXCHANGE or (order.kind == Visit.MOVE_IN and order.applicant.schedule.metered):
            self.fields |= meter_fields()
            self.fields["meter"].label = "New meter's number"
            for name in ("meter", "reading"):
                self.fields[name].required = order.kind == Visit.METER_EXCHANGE or not meters
        if order.opens_account:
            choices = [
                ("billed", "Bill it"),
                ("paid", "It was paid up front"),
                ("none", "None, or a security to follow"),
            ]
            self.fields["deposit"] = forms.ChoiceField(choices=choices)
        if order.kind in (Visit.WORK_AT_COST, Visit.CUT_AT_MAIN, Visit.RECONNECT):
            self.fields["cost"] = AmountField(label="Work charged at cost", required=False)
        if fee := order.utility.rules.orders.fees.get(order.kind):
            self.fields["after_hours"] = forms.BooleanField(required=False, initial=order.after_hours)
            if fee.by_the_hour:
                self.fields["hours"] = FigureField(label="Hours, if after hours", initial=1)
            self.fields["waiver_reason"] = forms.CharField(
                label="To waive the fee, say why", max_length=300, required=False
            )


def _outcome(given: dict[str, Any]) -> Outcome:
    read = {name: given.pop(name) for name in list(given) if name.startswith("meter_")}
    if "meter" in given and bool(given["meter"]) != (given["reading"] is not None):
        raise Refusal("Give both the new meter's number and its opening reading.")
    new = [meter for meter in ([take_meter(given)] if "meter" in given else []) if meter.number]
    readings = {name.removeprefix("meter_"): reading for name, reading in read.items() if reading is not None}
    return Outcome(readings=readings, new_meters=new, **given)


def _deposit_panel(applicant: Applicant) -> Panel:
    day = applicant.order.scheduled_on
    if former := good_former_account(applicant.customer, applicant.schedule, day):
        return Panel("Deposit", f"None is due: the customer had a good record on account {former.number}.")
    try:
        return working_panel(deposit_for(applicant, day).working, "Deposit")
    except Refusal as refusal:
        return Panel("Deposit", str(refusal), "warning")


@admin.register(Order)
class OrderAdmin(AccountRecordAdmin):
    list_display = [
        "__str__",
        "scheduled_on",
        "premise",
        "account",
        status_column({"scheduled": "warning", "completed": "good"}),
    ]
    list_filter = ["status", "kind", "utility"]
    list_select_related = ["account__customer", "premise"]
    search_fields = [*AccountRecordAdmin.search_fields, "premise__address", "applicant__customer__name"]
    facts = [
        *("status", "account", "premise", "scheduled_on", "cause", "after_hours", "note", "created_by", "completed_at"),
        *("closed_by", "waiver_reason"),
    ]
    actions_list = ["move_in"]
    actions_detail = ["complete", "cancel"]

    cancel = operation_button(
        "Cancel it", COMPLETE, cancel_order, ReasonForm, icon="close", when=lambda o: o.is_scheduled
    )

    def panels(self, request: HttpRequest, order: Order) -> list[Panel]:
        panels = super().panels(request, order)
        if order.opens_account:
            facts = facts_of(order.applicant, "customer", "customer_class", "schedule", "cycle", "opened")
            panels.append(Panel("Moving in", facts=facts))
        if order.is_scheduled:
            return [*panels, *self.ahead(order)]
        readings = [(f"Meter {number}", str(reading)) for number, reading in order.readings.items()]
        charges = [[each, each.amount] for each in order.charges.all()]
        return [
            *panels,
            Panel(
                "Readings and charges", facts=readings, headings=["Charge", "$Amount"], rows=charges, empty="No charge."
            ),
        ]

    def ahead(self, order: Order) -> list[Panel]:
        """What completing it will involve."""
        panels = [_deposit_panel(order.applicant)] if order.opens_account else []
        if order.account and order.kind in SHUT_OFFS and order.cause == Account.OffFor.NON_PAYMENT:
            panels.append(replace(verdict_panel(order.account), links=()))
        payer: Any = order.applicant if order.opens_account else order.account
        options: dict[str, Any] = {"meters": len(meters_for(order)), "after_hours": order.after_hours}
        try:
            lines = fee_lines(
                load_book(order.utility), Visit(order.kind), payer.customer_class, order.scheduled_on, **options
            )
        except Refusal as refusal:
            return [*panels, Panel("Fee", str(refusal), "warning")]
        return [*panels, lines_panel(lines, "Fee") if lines else Panel("Fee", "The tariff has none for this.")]

    @list_view("Move someone in", "orders.add_order", "person_add")
    def move_in(self, request: HttpRequest) -> HttpResponseBase:
        return move_in_page(request, None)

    @record_view("Complete it", COMPLETE, "check", when=lambda order: order.is_scheduled)
    def complete(self, request: HttpRequest, order: Order) -> HttpResponseBase:
        def perform(**given: Any) -> Account | None:
            done = complete_order(
                order=order, outcome=_outcome(given), today=timezone.localdate(), by=staff_of(request)
            )
            return done.applicant.opened if done.opens_account else done.account

        return self.task(
            request,
            order,
            title="Complete the order",
            form=CompletionForm,
            panels=self.ahead(order),
            perform=perform,
            done="The order is completed.",
        )
