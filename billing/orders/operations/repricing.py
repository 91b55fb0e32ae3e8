"""The step of restating that prices visits' fees again."""

from accounts.corrections import Restatement
from accounts.queries import classifications_of
from billing.bills.models import OneOffCharge
from billing.orders.fees import fee_rate
from billing.orders.models import Order
from billing.orders.queries import charged_as
from tariffs.queries import load_book
from utilitybo.money import cents


def restate_fees(restatement: Restatement) -> None:
    """Give each fee the price that its account's class had on the day of the visit.

    It posts nothing. A fee that is already billed changes on its bill when the bills are restated.
    """
    fees_of_orders = Order.charges.through.objects.filter(
        oneoffcharge__account__in=restatement.accounts, oneoffcharge__waived_at=None
    )
    links = [
        link
        for link in fees_of_orders.select_related("order", "oneoffcharge")
        if link.oneoffcharge.date >= restatement.since[link.oneoffcharge.account_id]
    ]
    if not links:
        return
    book = load_book(restatement.utility)
    standings = classifications_of(list(restatement.accounts.values()))

    repriced = []
    for link in links:
        order = link.order
        fee = link.oneoffcharge
        customer_class = standings[fee.account_id].on(fee.date).customer_class
        # Only after hours does the kind of visit matter, and finding it out can take a query.
        late_visit = charged_as(order, fee.date) if order.after_hours else None
        rate = fee_rate(book, fee.code, customer_class, fee.date, after_hours_for=late_visit)
        if rate is not None and rate != fee.rate:
            fee.rate = rate
            fee.amount = cents(fee.quantity * rate)
            repriced.append(fee)
    OneOffCharge.objects.bulk_update(repriced, ["rate", "amount"])
