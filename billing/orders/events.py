"""Service orders, which other apps act on. `billing/follow_ups.py` lists what follows each."""

from typing import Protocol

from accounts.models import Account
from billing.orders.models import Order
from utilitybo.follow_ups import steps_of
from utilitybo.models import User


class AfterOrder(Protocol):
    def __call__(self, *, order: Order, account: Account, by: User | None) -> object: ...


def order_completed(*, order: Order, account: Account, by: User | None) -> None:
    """Call this when an order is complete. For a move-in, `account` is the new one."""
    for step in steps_of("AFTER_ORDER_IS_COMPLETED"):
        step(order=order, account=account, by=by)
