"""Taking a deposit: paid up front, billed, or brought from another system."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction

from accounts.models import Account
from accounts.queries import lock_account
from billing.arrears.models import Incident
from billing.deposits import queries
from billing.deposits.models import Deposit, Reassessment
from billing.deposits.operations.register import Register
from billing.ledger.chart import GL
from billing.ledger.items import replay
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, announce, charge, store
from billing.ledger.queries import movements
from billing.letters.models import Letter
from billing.letters.writing import letter
from billing.payments.operations.returns import returned_check_charge
from tariffs.models import Utility
from tariffs.vocabulary import Blemish
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars, total
from utilitybo.periods import add_months, whole_months

Kind = Entry.Kind


class UnableToTakeDeposit(Refusal):
    pass


@dataclass(frozen=True)
class Brought:
    """A deposit that an earlier system held."""

    account: Account
    amount: Decimal
    received_on: date
    interest_paid_to: date


def schedule_reviews(utility: Utility, accounts: Sequence[tuple[Account, date]]) -> None:
    """Where the tariff recalculates deposits, schedule that for each account's first anniversary after its day."""
    how_often = utility.rules.deposits.recalculate
    reviews = []
    for account, day in accounts:
        years = whole_months(account.service_since, max(day, account.service_since)) // 12 + 1
        if how_often == "yearly" or (how_often == "once" and years == 1):
            due = add_months(account.service_since, 12 * years)
            reason = f"The deposit is recalculated after {12 * years} months of service."
            reviews.append(
                Reassessment(
                    account=account, date=due, next_on=due, reason=reason, status=Reassessment.Status.SCHEDULED
                )
            )
    Reassessment.objects.bulk_create(reviews, ignore_conflicts=True)


def _receive(received: Sequence[tuple[Deposit, date]]) -> None:
    """Start each deposit's interest on its day, and write its receipt."""
    receipts = []
    for deposit, day in received:
        account = deposit.account
        rules = account.utility.rules.deposits
        deposit.received_on = deposit.interest_paid_to = deposit.next_on = day
        deposit.receipt = letter(
            account,
            Letter.Kind.DEPOSIT_RECEIPT,
            day,
            number=deposit.pk,
            amount=deposit.amount,
            received=day,
            interest=rules.interest,
            interest_after=rules.interest_after_months,
            refund_after=rules.qualifying_months if account.is_residential else None,
            source=rules.source,
        )
        receipts.append(deposit.receipt)
    Letter.objects.bulk_create(receipts)
    deposits = [deposit for deposit, _ in received]
    Deposit.objects.bulk_update(deposits, ["received_on", "interest_paid_to", "next_on", "receipt"])


def add_deposits(
    utility: Utility, wanted: Sequence[tuple[Account, Decimal]], day: date, *, billed: bool, by: User | None = None
) -> list[Deposit]:
    """Post deposits (235) on locked accounts. The caller has checked that the tariff allows them."""
    deposits = Deposit.objects.bulk_create(Deposit(account=account, amount=amount) for account, amount in wanted)
    if billed:
        _bill(utility, deposits, day, by)
    else:
        _take_up_front(utility, deposits, day, by)
    schedule_reviews(utility, [(deposit.account, day) for deposit in deposits])
    return deposits


def _take_up_front(utility: Utility, deposits: list[Deposit], day: date, by: User | None) -> None:
    register = Register(utility)
    for deposit in deposits:
        transfers = [Transfer(GL.CASH, GL.DEPOSITS, deposit.amount)]
        entry = NewEntry(deposit.account_id, day, Kind.DEPOSIT_RECEIVED, "Deposit received", transfers)
        register.add(entry, deposit, held=deposit.amount)
    _receive([(deposit, day) for deposit in deposits])
    register.save(deposits, day, by)


def _bill(utility: Utility, deposits: list[Deposit], day: date, by: User | None) -> None:
    rules = utility.rules.deposits
    register = Register(utility)
    letters = []
    for deposit in deposits:
        account = deposit.account
        due = account.due_date(day) if rules.due_days is None else day + timedelta(days=rules.due_days)
        entry = charge(account.pk, day, Kind.DEPOSIT_BILLED, "Deposit", GL.DEPOSITS, deposit.amount, due_on=due)
        register.add(entry, deposit, held=deposit.amount)
        letters.append(
            letter(account, Letter.Kind.DEPOSIT_BILL, day, amount=deposit.amount, due=due, source=rules.source)
        )
    entries = register.save(deposits, day, by)
    for deposit, stored in zip(deposits, entries, strict=True):
        deposit.charge = stored
    Deposit.objects.bulk_update(deposits, ["charge"])
    Letter.objects.bulk_create(letters)
    notice_payments(utility, entries)  # The account may have been in credit.


def check_within_required(
    account: Account, amount: Decimal, day: date, monthly_therms: Decimal | None = None
) -> queries.Required:
    """Refuse a deposit on a closed account, or one that would take what it has given past what the tariff allows."""
    check_amount(amount)
    if account.ends:
        raise UnableToTakeDeposit(f"Service ended on {account.ends}.")
    required = queries.required(account, day, monthly_therms)
    covered = queries.cover([account.pk], day)[account.pk]
    if covered is None:
        raise UnableToTakeDeposit("The account has established its credit without cash. Release that security first.")
    if amount > required.amount - covered:
        raise UnableToTakeDeposit(
            f"The tariff allows {dollars(required.amount)}, and the account has given {dollars(covered)}."
        )
    return required


@transaction.atomic
def take_deposit(
    *,
    account: Account,
    day: date,
    amount: Decimal | None = None,
    billed: bool = False,
    monthly_therms: Decimal | None = None,
    by: User | None = None,
) -> Deposit:
    """Take a deposit in cash (131, 235) and write its receipt; or charge it to the account, and write its bill.

    With no amount, it is all that the tariff requires. It refuses more than that, and refuses to bill an existing
    customer, who must have notice: see `reviewing.ask_for_deposit`.
    """
    account = lock_account(account)
    if amount is None:
        covered = queries.cover([account.pk], day)[account.pk]
        amount = ZERO if covered is None else queries.required(account, day, monthly_therms).amount - covered
        if amount <= 0:
            raise UnableToTakeDeposit("The account has already given all that the tariff allows.")
    check_within_required(account, amount, day, monthly_therms)
    established = account.billed_through or account.service_since < account.starts
    if billed and established and account.turned_off_for != Account.OffFor.NON_PAYMENT:
        days = account.utility.rules.deposits.notice_days
        raise UnableToTakeDeposit(
            f"An existing customer must have {days} days' written notice. Ask for an additional deposit."
        )
    [deposit] = add_deposits(account.utility, [(account, amount)], day, billed=billed, by=by)
    deposit.refresh_from_db()
    return deposit


def bill_reconnect_deposit(account: Account, day: date, by: User | None) -> None:
    """Where the tariff has one, bring a locked account's cash up to the figure for this many shut-offs."""
    figures = account.utility.rules.deposits.reconnect
    shut_offs = account.incidents.filter(kind=Blemish.DISCONNECTED, withdrawn=False).count()
    if not (figures and shut_offs):
        return
    # The last figure holds for all later shut-offs.
    wanted = figures[min(shut_offs, len(figures)) - 1]
    held = total(account.deposits.values_list("held", flat=True))
    if wanted > held:
        add_deposits(account.utility, [(account, wanted - held)], day, billed=True, by=by)


def bring_in_deposits(utility: Utility, brought: Sequence[Brought], by: User | None = None) -> None:
    """Post an earlier system's deposits (186, 235). They earn from the day that it had paid their interest to."""
    deposits = Deposit.objects.bulk_create(
        Deposit(
            account=old.account,
            amount=old.amount,
            received_on=old.received_on,
            interest_paid_to=old.interest_paid_to,
            next_on=old.interest_paid_to,
        )
        for old in brought
    )
    register = Register(utility)
    for deposit, old in zip(deposits, brought, strict=True):
        transfers = [Transfer(GL.CONVERSION, GL.DEPOSITS, old.amount)]
        day = min(old.account.starts, old.interest_paid_to)
        entry = NewEntry(old.account.pk, day, Kind.DEPOSIT_RECEIVED, "Deposit brought forward", transfers)
        register.add(entry, deposit, held=old.amount)
    register.save(deposits, date.min, by)
    schedule_reviews(utility, [(old.account, old.account.starts) for old in brought])


def notice_payments(utility: Utility, entries: Sequence[Entry]) -> None:
    """A billed deposit is received on the day that its charge is paid, and is not if that payment comes back."""
    account_ids = {entry.account_id for entry in entries}
    billed = Deposit.objects.filter(account__in=account_ids, charge__isnull=False, returned_on=None)
    deposits = list(billed.select_related("account__customer", "account__premise", "account__utility"))
    if not deposits:
        return
    ledgers = movements({deposit.account_id for deposit in deposits})
    newly_paid = []
    bounced_ids = []
    for deposit in deposits:
        assert deposit.charge_id
        paid_on = replay(ledgers[deposit.account_id]).charges[deposit.charge_id].settled_on
        # Once it has earned interest it stands, and a returned payment is an ordinary debt.
        has_earned = deposit.accrued or deposit.interest_paid_to != deposit.received_on
        if paid_on and not deposit.received_on:
            newly_paid.append((deposit, paid_on))
        elif deposit.received_on and not paid_on and not has_earned:
            bounced_ids.append(deposit.pk)
    _receive(newly_paid)
    Deposit.objects.filter(pk__in=bounced_ids).update(received_on=None, interest_paid_to=None, next_on=None)


@transaction.atomic
def return_deposit_check(*, deposit: Deposit, day: date, by: User | None = None) -> Deposit:
    """The check for an up-front deposit came back: take it out of cash (131), and charge it and the fee to the account.

    The credit history is marked, and the deposit counts as received again when that charge is paid.
    """
    account = lock_account(deposit.account)
    deposit.refresh_from_db()
    if not deposit.receipt or deposit.charge or deposit.held != deposit.amount or day < deposit.receipt.date:
        raise UnableToTakeDeposit("This is only for a deposit that was paid up front by then, and is still held whole.")
    owed = charge(account.pk, day, Kind.DEPOSIT_BILLED, "Deposit check returned", GL.CASH, deposit.amount)
    fee = returned_check_charge(account.utility, account.pk, deposit.amount, day)
    entries = store(account.utility, [owed, *fee], by=by)
    deposit.charge = entries[0]
    deposit.save()
    Incident.objects.create(account=account, kind=Blemish.RETURNED_CHECK, date=day, note="For the deposit")
    announce(account.utility, entries)
    deposit.refresh_from_db()
    return deposit
