"""The buttons on an account's page for its meters and reads."""

from django.http import HttpRequest, HttpResponseBase

from accounts.actions import meters as meter_actions
from accounts.admin.flat_forms import FlatFormPage
from accounts.admin.forms import MeterAdditionForm, MeterExchangeForm, MeterRemovalForm
from accounts.admin.reads import announce_read, reads_panel
from accounts.conditions import IS_OPEN
from accounts.models import Account, Read
from billing.corrections.actions import request_test
from utilitybo.admin.base import Admin
from utilitybo.admin.buttons import record_button
from utilitybo.admin.links import admin_url
from utilitybo.admin.tasks import record_view


def _meter_page(
    request: HttpRequest, account: Account, title: str, *, intro: str = "", done: str = "Done."
) -> FlatFormPage:
    """A page with the account's latest reads beside its form."""
    return FlatFormPage(
        request=request,
        title=title,
        intro=intro,
        done=done,
        target=account,
        back=admin_url(account),
        panels=[reads_panel(Read.objects.filter(installation__account=account))],
        stay=True,
    )


METER_MENU = ["enter_read", "exchange_meter", "add_meter", "remove_meter", "correct_meter", "test_meter"]


class MeterTasks(Admin):
    test_meter = record_button("Test a meter, or record tampering", request_test)

    @record_view("Enter a read", meter_actions.enter_account_read.permission, when=IS_OPEN)
    def enter_read(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        page = _meter_page(request, account, "Enter a read", done="")
        return page.for_action(meter_actions.enter_account_read, then=lambda read: announce_read(request, read))

    @record_view("Correct a meter", meter_actions.correct_meter.permission, when=IS_OPEN)
    def correct_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "For a mistake in what was entered when the meter went in."
        return _meter_page(request, account, "Correct a meter", intro=intro).for_action(meter_actions.correct_meter)

    @record_view("Exchange a meter", meter_actions.change_meters.permission, when=IS_OPEN)
    def exchange_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "To change only the pressure factor, give the same meter and reading."
        return _meter_page(request, account, "Exchange a meter", intro=intro).for_flat_form(MeterExchangeForm)

    @record_view("Add a meter", "accounts.add_installation", when=IS_OPEN)
    def add_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "Its use is added to that of the account's other meters, on one bill."
        return _meter_page(request, account, "Add a meter", intro=intro).for_flat_form(MeterAdditionForm)

    @record_view("Remove a meter", meter_actions.change_meters.permission, when=IS_OPEN)
    def remove_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return _meter_page(request, account, "Remove a meter").for_flat_form(MeterRemovalForm)
