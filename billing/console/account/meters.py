"""The buttons on an account's page for its meters and reads."""

from django.http import HttpRequest, HttpResponseBase

from accounts.actions import meters as meter_actions
from accounts.admin.flat_forms import FlatFormPage
from accounts.admin.meters import AdditionForm, ExchangeForm, RemovalForm
from accounts.admin.reads import announce_read, meters_panel, reads_panel
from accounts.conditions import IS_OPEN
from accounts.models import Account, Read
from billing.corrections.actions import request_test
from billing.orders import actions as order_actions
from utilitybo.admin.base import Admin
from utilitybo.admin.buttons import record_button
from utilitybo.admin.links import admin_url
from utilitybo.admin.tasks import record_view


def _meter_page(
    request: HttpRequest, account: Account, title: str, *, intro: str = "", done: str = "Done."
) -> FlatFormPage:
    """A page with the account's meters and latest reads beside its form."""
    return FlatFormPage(
        request=request,
        title=title,
        intro=intro,
        done=done,
        target=account,
        back=admin_url(account),
        panels=[meters_panel(account), reads_panel(Read.objects.filter(installation__account=account))],
        stay=True,
    )


METER_MENU = [
    "enter_read",
    "exchange_meter",
    "add_meter",
    "remove_meter",
    "correct_meter",
    "swap_meters",
    "undo_meter_work",
    "test_meter",
]


class MeterTasks(Admin):
    test_meter = record_button("Test a meter, or record tampering", request_test)

    @record_view("Enter a read", meter_actions.enter_account_read.permission, when=IS_OPEN)
    def enter_read(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        page = _meter_page(request, account, "Enter a read", done="")
        return page.for_action(meter_actions.enter_account_read, then=lambda read: announce_read(request, read))

    @record_view("Correct a meter", meter_actions.correct_meter.permission)
    def correct_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "For a mistake in what was entered about a meter. Fill in only what is wrong."
        return _meter_page(request, account, "Correct a meter", intro=intro).for_action(meter_actions.correct_meter)

    @record_view("Swap crossed meters", meter_actions.swap_meters.permission)
    def swap_meters(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "For two accounts that were each billed on the other's meter. Swapping them again puts them back."
        page = _meter_page(request, account, "Swap crossed meters", intro=intro, done="The meters are swapped.")
        return page.for_action(meter_actions.swap_meters)

    @record_view("Undo the last meter work", order_actions.undo_meter_work.permission)
    def undo_meter_work(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "For an exchange, addition or removal that was keyed in error. If it has an order, undo that."
        page = _meter_page(request, account, "Undo the last meter work", intro=intro, done="The work is undone.")
        return page.for_action(order_actions.undo_meter_work)

    @record_view("Exchange a meter", meter_actions.change_meters.permission)
    def exchange_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "To change only the pressure factor, give the same meter and reading."
        return _meter_page(request, account, "Exchange a meter", intro=intro).for_flat_form(ExchangeForm)

    @record_view("Add a meter", "accounts.add_installation", when=IS_OPEN)
    def add_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "Its use is added to that of the account's other meters, on one bill."
        return _meter_page(request, account, "Add a meter", intro=intro).for_flat_form(AdditionForm)

    @record_view("Remove a meter", meter_actions.change_meters.permission)
    def remove_meter(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return _meter_page(request, account, "Remove a meter").for_flat_form(RemovalForm)
