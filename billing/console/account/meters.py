"""An account's meters and reads."""

from dataclasses import asdict
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase

from accounts.admin.fields import meter_fields, take_meter
from accounts.admin.reads import ReadingForm, enter_read, reads_panel
from accounts.models import Account, Installation, Read
from accounts.operations import meters
from billing.console.account.service import is_open
from billing.corrections.inputs import TestInput
from billing.corrections.operations.testing import request_test
from utilitybo.admin.base import Admin
from utilitybo.admin.forms import DayField, TaskForm
from utilitybo.admin.tasks import operation_button, record_view, staff_of


class InstalledForm(TaskForm):
    installation = forms.ModelChoiceField(Installation.objects.none(), label="Meter")
    field_order = ["installation"]

    def prepare(self) -> None:
        self.limit("installation", self.target.installations.filter(ends=None).select_related("meter"))


class AccountReadForm(InstalledForm, ReadingForm):
    pass


class RemovalForm(InstalledForm):
    day = DayField(label="Date", past=True)
    final_reading = forms.IntegerField(min_value=0)


class ExchangeForm(RemovalForm):
    def prepare(self) -> None:
        super().prepare()
        self.fields |= meter_fields()
        self.fields["meter"].label = "New meter's number"


class AdditionForm(TaskForm):
    day = DayField(label="Date", past=True)

    def prepare(self) -> None:
        self.fields |= meter_fields()


class CorrectionForm(InstalledForm):
    def prepare(self) -> None:
        super().prepare()
        self.fields |= {name: field for name, field in meter_fields().items() if name != "meter"}
        self.fields["billed"] = forms.BooleanField(label="It has been billed on, and I will rebill", required=False)
        if meter := self.target.installations.filter(ends=None).first():
            opening = meter.reads.get(type=Read.Type.OPENING, status=Read.Status.ACCEPTED)
            self.initial = asdict(meter.register) | {"reading": opening.reading}


class MeterTasks(Admin):
    test_meter = operation_button(
        "Test a meter, or record tampering", "corrections.add_metertest", request_test, TestInput
    )

    @record_view("Correct a meter", "accounts.change_installation", when=is_open)
    def correct_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(installation: Installation, billed: bool, **given: Any) -> None:
            meter = take_meter(given | {"meter": installation.meter.number})
            meters.correct_meter(
                installation=installation,
                reading=meter.reading,
                register=meter.register,
                billed=billed,
                by=staff_of(request),
            )

        intro = "For a mistake in what was entered when the meter went in."
        return self.meter_task(
            request, account, title="Correct a meter", intro=intro, form=CorrectionForm, perform=perform
        )

    def meter_task(self, request: HttpRequest, account: Account, **options: Any) -> HttpResponseBase:
        latest = reads_panel(Read.objects.filter(installation__account=account))
        return self.task(request, account, panels=[latest], stay=True, **options)

    @record_view("Enter a read", "accounts.add_read", when=is_open)
    def enter_read(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(installation: Installation, **given: Any) -> Read:
            return enter_read(request, account.utility, installation.meter.number, **given)

        return self.meter_task(request, account, title="Enter a read", form=AccountReadForm, perform=perform, done="")

    @record_view("Exchange a meter", "accounts.change_installation", when=is_open)
    def exchange_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(**given: Any) -> None:
            meters.exchange_meter(meter=take_meter(given), by=staff_of(request), **given)

        intro = "To change only the pressure factor, give the same meter and reading."
        return self.meter_task(
            request, account, title="Exchange a meter", intro=intro, form=ExchangeForm, perform=perform
        )

    @record_view("Add a meter", "accounts.add_installation", when=is_open)
    def add_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(day: date, **given: Any) -> None:
            meters.add_meter(account=account, meter=take_meter(given), day=day, by=staff_of(request))

        intro = "Its use is added to that of the account's other meters, on one bill."
        return self.meter_task(request, account, title="Add a meter", intro=intro, form=AdditionForm, perform=perform)

    @record_view("Remove a meter", "accounts.change_installation", when=is_open)
    def remove_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(**given: Any) -> None:
            meters.remove_meter(by=staff_of(request), **given)

        return self.meter_task(request, account, title="Remove a meter", form=RemovalForm, perform=perform)
