"""Passing what a supplier leaves unpaid to its customers (Florida City Gas, Rule 15.F)."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.queries import lock_account_ids
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import charge, post
from billing.ledger.queries import position
from billing.transport.balancing import NOMINATION_PENALTY, in_order, shared
from billing.transport.models import Settlement, SupplierStatement
from billing.transport.operations.suppliers import UnableToTransport
from utilitybo.models import User
from utilitybo.money import total


def unpaid_shares(statement: SupplierStatement) -> dict[int, Decimal]:
    """Each customer's share of what is unpaid on a statement's bill, less nomination penalties, by account id.

    Those whom the supplier's gas left short share it by how short they were. If none was, all share it by use.
    """
    # The month's bill may have been canceled and issued again since the statement was made.
    bill = statement.supplier.account.bills.live().filter(ends=statement.bill.ends).first()
    if bill is None:
        return {}
    penalties = total(penalty.amount for penalty in statement.charges.filter(code=NOMINATION_PENALTY))
    debt = position(bill.account).open_of(bill.entry_id) - penalties
    weights = _therms_short(statement) or statement.therms_by_account
    return {account_id: share for account_id, share in shared(debt, weights).items() if share > 0}


def _therms_short(statement: SupplierStatement) -> dict[int, Decimal]:
    """By account id. The gas that was received serves each class in the tariff's order of supply."""
    therms_by_place: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for account_id, place, therms in statement.customers:
        therms_by_place[place][account_id] += Decimal(therms)
    served = in_order(statement.received, [therms_by_place[place] for place in sorted(therms_by_place)])
    return {
        account_id: therms - served[account_id]
        for account_id, therms in statement.therms_by_account.items()
        if therms > served[account_id]
    }


@transaction.atomic
def allocate_unpaid(*, statement: SupplierStatement, day: date, by: User | None = None) -> SupplierStatement:
    """Move what a supplier has not paid to its customers, by `unpaid_shares`. Its nomination penalties stay with it.

    It credits the supplier's receivable (142) and debits each customer's, through other revenue (495), which is left
    as it was. That sets off `AFTER_POSTING`. Refuses a bill that is not past due, a second allocation, a statement with
    an older one still to allocate, and a tariff that has no such rule.
    """
    supplier = statement.supplier
    utility = supplier.utility
    accounts = lock_account_ids([supplier.account_id, *statement.therms_by_account])
    statement.refresh_from_db()
    if not utility.rules_on(day).transport.supply_order:
        raise UnableToTransport(f"The tariff of {utility} does not pass a supplier's debt to its customers.")
    if statement.allocated or statement.settlement.status != Settlement.Status.SETTLED:
        raise UnableToTransport("It has been allocated already, or the month has been settled again.")
    shares = unpaid_shares(statement) if day > statement.bill.due_on else {}
    if not shares:
        raise UnableToTransport("Nothing is past due on its bill, other than nomination penalties.")
    _check_is_oldest_unpaid(statement)

    statement.allocated = total(shares.values())
    entries = [
        charge(
            account_id=supplier.account_id,
            day=day,
            kind=Entry.Kind.TRANSPORT,
            description="Allocated to its customers",
            credit=GL.OTHER_REVENUE,
            amount=-statement.allocated,
        )
    ]
    for account_id, share in shares.items():
        account = accounts[account_id]
        # This saves a query for each due date.
        account.utility = utility
        entries.append(
            charge(
                account_id=account_id,
                day=day,
                kind=Entry.Kind.TRANSPORT,
                description=f"Charges that {supplier} left unpaid for {statement.settlement.month:%B %Y}",
                credit=GL.OTHER_REVENUE,
                amount=share,
                due_on=account.due_date(day),
            )
        )
    post(utility, entries, by=by)
    statement.save()
    return statement


def _check_is_oldest_unpaid(statement: SupplierStatement) -> None:
    older_statements = statement.supplier.statements.filter(
        settlement__status=Settlement.Status.SETTLED, settlement__month__lt=statement.settlement.month, allocated=0
    )
    for older in older_statements.order_by("settlement__month"):
        if unpaid_shares(older):
            raise UnableToTransport(f"A credit settles the oldest bill first, so allocate {older} before this one.")
