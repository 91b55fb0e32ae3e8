"""What staff and programs can do with service orders."""

from accounts.inputs.meters import new_meter
from accounts.inputs.service import new_account
from accounts.models import Account
from billing.orders import inputs
from billing.orders.models import Order
from billing.orders.operations import completing, scheduling
from utilitybo.actions import Condition, Given, Reason, list_action, record_action

ADD_ORDER = "orders.add_order"
CHANGE_ORDER = "orders.change_order"

IS_SCHEDULED = Condition(lambda order: order.is_scheduled, "This order is already completed or canceled.")


@record_action(inputs.OrderInput, ADD_ORDER, record_field="account")
def schedule_order(account: Account, given: Given) -> Order:
    """Schedule a visit to an account."""
    return scheduling.schedule_order(
        account=account,
        kind=given["kind"],
        day=given["day"],
        cause=given["cause"],
        after_hours=given["after_hours"],
        note=given["note"],
        by=given.user,
    )


@list_action(inputs.MoveInInput, ADD_ORDER)
def schedule_move_in(given: Given) -> Order:
    """Schedule a move-in or a change of occupant."""
    leaving = given["leaving"]
    return scheduling.schedule_move_in(
        utility=given["utility"],
        new=new_account(given, at=leaving.premise if leaving else None),
        leaving=leaving,
        monthly_therms=given["monthly_therms"],
        after_hours=given["after_hours"],
        note=given["note"],
        by=given.user,
    )


@record_action(inputs.OutcomeInput, CHANGE_ORDER, when=IS_SCHEDULED)
def complete_order(order: Order, given: Given) -> Order:
    """Record what was found and done on the visit, and charge its fee."""
    outcome = completing.Outcome(
        at=given["at"],
        readings=given["readings"],
        new_meters=[new_meter(meter) for meter in given["new_meters"]],
        after_hours=given["after_hours"],
        hours=given["hours"],
        cost=given["cost"],
        waiver_reason=given["waiver_reason"],
        deposit=given["deposit"],
    )
    return completing.complete_order(order=order, outcome=outcome, today=given.today, by=given.user)


@record_action(Reason, CHANGE_ORDER, when=IS_SCHEDULED)
def cancel_order(order: Order, given: Given) -> Order:
    """Call off a visit."""
    return scheduling.cancel_order(order=order, reason=given["reason"], by=given.user)
