"""The admin's forms for a move-in and for completing an order. Their fields depend on the tariff and the meters."""

from typing import Any

from accounts.admin.forms import NewMeterForm, PartyForm
from billing.orders import actions
from billing.orders.inputs import MoveInInput, OutcomeInput
from billing.orders.models import Order
from billing.orders.operations.completing import UNREAD
from billing.orders.queries import meters_for
from tariffs.vocabulary import Visit
from utilitybo.admin.input_forms import form_field
from utilitybo.errors import Refusal


class MoveInForm(PartyForm):
    action = actions.schedule_move_in

    def prepare(self) -> None:
        super().prepare()
        self.ask(MoveInInput, "monthly_therms", "after_hours", "note")
        self.ask_for_agreement()

    def request_body(self, values: dict[str, Any]) -> dict[str, Any]:
        leaving = self.target
        return {
            **super().request_body(values),
            "leaving": leaving.pk if leaving else None,
            "monthly_therms": values["monthly_therms"],
            "after_hours": values["after_hours"],
            "note": values["note"],
        }


class CompletionForm(NewMeterForm):
    """It asks only for what this kind of order can involve."""

    action = actions.complete_order

    def prepare(self) -> None:
        order = self.target
        self.meter_numbers = [installation.meter.number for installation in meters_for(order)]
        self.ask(OutcomeInput, "at")
        self._ask_for_readings(order)
        self._ask_for_any_new_meter(order)
        if order.opens_account:
            self.ask(OutcomeInput, "deposit")
        if order.kind in (Visit.WORK_AT_COST, Visit.CUT_AT_MAIN, Visit.RECONNECT):
            self.ask(OutcomeInput, "cost")
        self._ask_about_the_fee(order)

    def _ask_for_readings(self, order: Order) -> None:
        if order.kind == Visit.METER_EXCHANGE:
            # Of several meters, only the one that came out is read.
            required = len(self.meter_numbers) <= 1
        else:
            required = order.kind not in (*UNREAD, Visit.MOVE_IN)
        readings: Any = OutcomeInput().fields["readings"]
        for number in self.meter_numbers:
            field = form_field(readings.child)
            field.label = f"Reading of meter {number}"
            field.required = required
            self.fields[f"meter_{number}"] = field

    def _ask_for_any_new_meter(self, order: Order) -> None:
        if order.kind == Visit.METER_EXCHANGE:
            required = True
        elif order.kind == Visit.MOVE_IN and order.applicant.schedule.metered:
            # The last occupant may have left one.
            required = not self.meter_numbers
        else:
            return
        self.ask_for_new_meter(label="New meter's number")
        self.fields["meter"].required = required
        self.fields["reading"].required = required

    def _ask_about_the_fee(self, order: Order) -> None:
        fee = order.utility.rules.orders.fees.get(Visit(order.kind))
        if fee is None:
            return
        self.ask(OutcomeInput, "after_hours")
        self.fields["after_hours"].initial = order.after_hours
        if fee.by_the_hour:
            self.ask(OutcomeInput, "hours")
        self.ask(OutcomeInput, "waiver_reason")

    def request_body(self, values: dict[str, Any]) -> dict[str, Any]:
        body = {"readings": self._readings(values), "new_meters": self._new_meters(values)}
        # What was not asked, or was left blank, takes the input's default.
        for name in ("at", "deposit", "cost", "after_hours", "hours", "waiver_reason"):
            if values.get(name) is not None:
                body[name] = values[name]
        return body

    def _readings(self, values: dict[str, Any]) -> dict[str, int]:
        readings = {}
        for number in self.meter_numbers:
            reading = values[f"meter_{number}"]
            if reading is not None:
                readings[number] = reading
        return readings

    def _new_meters(self, values: dict[str, Any]) -> list[dict[str, Any]]:
        has_number = bool(values.get("meter"))
        has_reading = values.get("reading") is not None
        if has_number and has_reading:
            return [self.new_meter_body(values)]
        if has_number or has_reading:
            raise Refusal("Give both the new meter's number and its opening reading.")
        return []
