"""The buttons on an account's page for its service: orders, agreement, dates, customer, premise and portal login."""

from functools import partial

from django.http import HttpRequest, HttpResponseBase

from accounts.actions import agreements as agreement_actions
from accounts.actions import service as service_actions
from accounts.admin.flat_forms import FlatForm, FlatFormPage
from accounts.admin.forms import AgreementChangeForm, OpeningForm, ask_for_schedule
from accounts.conditions import IS_CLOSED, IS_OPEN
from accounts.models import Account
from billing.console import actions as console_actions
from billing.orders import actions as order_actions
from billing.orders.admin import move_in_page
from billing.orders.forms import EndCorrectionForm, EndForm, StartCorrectionForm
from billing.portal import actions as portal_actions
from billing.portal.admin import invitation_page
from tariffs.models import Schedule
from utilitybo.admin.base import Admin
from utilitybo.admin.buttons import record_button
from utilitybo.admin.links import admin_url, list_url
from utilitybo.admin.tasks import PREVIEW, list_view, record_view

SERVICE_MENU = [
    "order",
    "change_occupant",
    "change_agreement",
    "note",
    "invite",
    "new_code",
    "end",
    "correct_start",
    "correct_end",
    "reopen",
    "correct_premise",
    "correct_customer",
    "merge_customer",
]


def _dates_page(
    request: HttpRequest, account: Account, form: type[FlatForm], title: str, intro: str
) -> HttpResponseBase:
    page = FlatFormPage(
        request=request, title=title, intro=intro, button=PREVIEW, target=account, back=admin_url(account)
    )
    return page.for_flat_form(form)


class ServiceTasks(Admin):
    order = record_button("Schedule an order", order_actions.schedule_order, done="The order is scheduled.")
    note = record_button("Add a note", service_actions.add_note, stay=True)
    new_code = record_button(
        "Print a new sign-up code",
        portal_actions.renew_code,
        intro="It goes on the next bill, and the old one stops working.",
    )
    reopen = record_button(
        "Reopen it",
        order_actions.reopen_account,
        intro="For service that was ended in error, without an order. If an order ended it, undo that order.",
    )
    correct_premise = record_button(
        "Correct its premise",
        order_actions.correct_premise,
        intro="Its meters and orders go with it. To mend the spelling of an address, edit the premise instead.",
    )
    correct_customer = record_button(
        "Correct its customer",
        console_actions.correct_customer,
        intro="Its bills and balance go with it, and its portal logins are withdrawn. Check its mailing address, "
        "class, government standing and any autopay afterward.",
    )
    merge_customer = record_button(
        "Merge its customer into another",
        order_actions.merge_customer,
        intro="For one customer who is on file twice. All of this record's accounts go to the other.",
    )

    @record_view("End service without an order", order_actions.end_service.permission, when=IS_OPEN)
    def end(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "This charges no fee. An account that ends on its first day, with no gas used, gets no bill."
        return _dates_page(request, account, EndForm, "End service without an order", intro)

    @record_view("Correct its start date", order_actions.correct_start.permission)
    def correct_start(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "If the last occupant left on the same day, their account follows."
        return _dates_page(request, account, StartCorrectionForm, "Correct its start date", intro)

    @record_view("Correct its move-out", order_actions.correct_end.permission, when=IS_CLOSED)
    def correct_end(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        intro = "If the next occupant came on the same day, their account follows."
        return _dates_page(request, account, EndCorrectionForm, "Correct its move-out", intro)

    @list_view("Move someone in", order_actions.schedule_move_in.permission, "person_add")
    def move_in(self, request: HttpRequest) -> HttpResponseBase:
        return move_in_page(request, leaving=None)

    @record_view("Change of occupant", order_actions.schedule_move_in.permission, when=IS_OPEN)
    def change_occupant(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return move_in_page(request, leaving=account)

    @list_view("Add one without an order", service_actions.open_account.permission, "add")
    def open(self, request: HttpRequest) -> HttpResponseBase:
        title = "Add an account"
        back = list_url(Account)

        def ask_the_rest(schedule: Schedule) -> HttpResponseBase:
            intro = f"{schedule.utility}, on {schedule}. This charges no fee, and checks no arrears."
            page = FlatFormPage(request=request, title=title, intro=intro, back=back, done="The account is open.")
            return page.for_flat_form(partial(OpeningForm, schedule=schedule))

        return ask_for_schedule(request, None, title=title, back=back, then=ask_the_rest)

    @record_view("Change the schedule or terms", agreement_actions.change_agreement.permission)
    def change_agreement(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        back = admin_url(account)

        def ask_the_rest(schedule: Schedule) -> HttpResponseBase:
            page = FlatFormPage(
                request=request, title=f"Put it on {schedule.code}", target=account, back=back, stay=True
            )
            return page.for_flat_form(partial(AgreementChangeForm, schedule=schedule))

        return ask_for_schedule(request, account, title="Change the schedule or terms", back=back, then=ask_the_rest)

    @record_view("Invite to the portal", "portal.add_access")
    def invite(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return invitation_page(request, account)
