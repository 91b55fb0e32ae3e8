"""Issued bills, with what it takes to price them again."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from accounts.metering import NOMINAL_BTU
from accounts.models import Account
from billing.bills import drafting, planning
from billing.bills.billing_inputs import BillingInputs, load_billing_inputs
from billing.bills.models import Bill
from tariffs import rating


@dataclass(frozen=True)
class Issued:
    """A live bill, with its account's inputs as they stand today and its period as it was measured."""

    bill: Bill
    inputs: BillingInputs
    planned: planning.PlannedBill

    @property
    def service(self) -> rating.Service:
        """The period's service, without its one-off charges."""
        return drafting.service_for(self.inputs, self.planned, self.bill.btu or NOMINAL_BTU, self.bill.priced_on)

    def price(self, book: rating.Book) -> drafting.DraftBill:
        """The whole bill, as a run on its date would price it from this book."""
        one_offs = self.inputs.one_offs.get(self.bill.pk, [])
        return drafting.price(self.inputs, self.planned, book, self.bill.priced_on, one_offs)


def load_issued(account_ids: Sequence[int], book: rating.Book, since: date, through: date) -> list[Issued]:
    """The live bills that close between two dates, both included, by account and period."""
    closing = Bill.objects.live().filter(account_id__in=account_ids, ends__range=(since, through))
    bills = closing.select_related("schedule").defer("printed").in_bulk()
    billed = Account.objects.filter(pk__in={bill.account_id for bill in bills.values()}).order_by("id")
    accounts = list(billed.select_related("customer", "premise__jurisdiction"))

    issued = []
    for inputs in load_billing_inputs(accounts, book, since=since):
        for planned in inputs.situation.bills:
            if planned.bill_id in bills:
                issued.append(Issued(bill=bills[planned.bill_id], inputs=inputs, planned=planned))
    return issued
