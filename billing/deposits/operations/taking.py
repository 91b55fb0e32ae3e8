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
from billing.deposits.operations.holding import Register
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
from utilitybo.money import ZERO, check_amount, dollars
from utilitybo.periods import add_months, whole_months

Kind = Entry.Kind


class UnableToTakeDeposit(Refusal):
    pass


@dataclass(frozen=True)
class Brought:
    account: Account
    amount: Decimal
    received_on: date
    interest_paid_to: date


def schedule_reviews(utility: Utility, accounts: Sequence[tuple[Account, date]]) -> None:
    """Recalculate on the first anniversary of service after a day."""
    how, reviews = utility.rules.deposits.recalculate, []
    for account, day in accounts:
        years = whole_months(account.service_since, max(day, account.service_since)) // 12 + 1
        if how == "yearly" or (how == "once" and years == 1):
            due = add_months(account.service_since, 12 * years)
            reason = f"The deposit is recalculated after {12 * years} months of service."
            reviews.append(
                Reassessment(
                    account=account, date=due, next_on=due, reason=reason, status=Reassessment.Status.SCHEDULED
                )
            )
    Reassessment.objects.bulk_create(reviews, ignore_conflicts=True)


def _receive(deposits: Sequence[tuple[Deposit, date]]) -> None:
    """Start each one's interest, and write its receipt."""
    for deposit, day in deposits:
        account, rules = deposit.account, deposit.account.utility.rules.deposits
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
    Letter.objects.bulk_create(deposit.receipt for deposit, _ in deposits if deposit.receipt)
    Deposit.objects.bulk_update(
        [each for each, _ in deposits], ["received_on", "interest_paid_to", "next_on", "receipt"]
    )


def add_deposits(
    utility: Utility, wanted: Sequence[tuple[Account, Decimal]], day: date, *, billed: bool, by: User | None = None
) -> list[Deposit]:
    """Post deposits on locked accounts. The caller has checked that the tariff allows them."""
    register, rules = Register(utility), utility.rules.deposits
    deposits = Deposit.objects.bulk_create(Deposit(account=account, amount=amount) for account, amount in wanted)
    bills = []
    for deposit in deposits:
        account, amount = deposit.account, deposit.amount
        if billed:
            due = account.due_date(day) if rules.due_days is None else day + timedelta(days=rules.due_days)
            entry = charge(account.pk, day, Kind.DEPOSIT_BILLED, "Deposit", GL.DEPOSITS, amount, due_on=due)
            bills.append(letter(account, Letter.Kind.DEPOSIT_BILL, day, amount=amount, due=due, source=rules.source))
        else:
            entry = NewEntry(
                account.pk, day, Kind.DEPOSIT_RECEIVED, "Deposit received", [Transfer(GL.CASH, GL.DEPOSITS, amount)]
            )
        register.add(entry, deposit, held=amount)
    _receive([] if billed else [(deposit, day) for deposit in deposits])
    entries = register.save(deposits, day, by)
    if billed:
        for deposit, stored in zip(deposits, entries, strict=True):
            deposit.charge = stored
        Deposit.objects.bulk_update(deposits, ["charge"])
        Letter.objects.bulk_create(bills)
        notice_payments(utility, entries)  # The account may have been in credit.
    schedule_reviews(utility, [(deposit.account, day) for deposit in deposits])
    return deposits


def check_within_required(
    account: Account, amount: Decimal, day: date, monthly_therms: Decimal | None = None
) -> queries.Required:
    check_amount(amount)
    if account.ends:
        raise UnableToTakeDeposit(f"Service ended on {account.ends}.")
    required, covered = queries.required(account, day, monthly_therms), queries.cover([account.pk], day)[account.pk]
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
    """With no amount, take all that the tariff requires."""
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
    if times := min(account.incidents.filter(kind=Blemish.DISCONNECTED, withdrawn=False).count(), len(figures)):
        held = sum(account.deposits.values_list("held", flat=True))
        if figures[times - 1] > held:
            add_deposits(account.utility, [(account, figures[times - 1] - held)], day, billed=True, by=by)


def bring_in_deposits(utility: Utility, brought: Sequence[Brought], by: User | None = None) -> None:
    register, rules = Register(utility), utility.rules.deposits
    deposits = Deposit.objects.bulk_create(
        Deposit(
            account=each.account,
            amount=each.amount,
            received_on=each.received_on,
            interest_paid_to=each.interest_paid_to,
            next_on=each.interest_paid_to,
        )
        for each in brought
    )
    for deposit, each in zip(deposits, brought, strict=True):
        transfers, day = (
            [Transfer(GL.CONVERSION, GL.DEPOSITS, each.amount)],
            min(each.account.starts, each.interest_paid_to),
        )
        register.add(
            NewEntry(each.account.pk, day, Kind.DEPOSIT_RECEIVED, "Deposit brought forward", transfers),
            deposit,
            each.amount,
        )
    register.save(deposits, date.min, by)
    if rules.recalculate != "never":
        schedule_reviews(utility, [(each.account, each.account.starts) for each in brought])


def notice_payments(utility: Utility, entries: Sequence[Entry]) -> None:
    """A billed deposit is received on the day that its charge is paid, and is not if that payment comes back."""
    billed = Deposit.objects.filter(account__in={e.account_id for e in entries}, charge__isnull=False, returned_on=None)
    if not (deposits := list(billed.select_related("account__customer", "account__premise", "account__utility"))):
        return
    positions = {pk: replay(found) for pk, found in movements({each.account_id for each in deposits}).items()}
    paid_on = {each.pk: positions[each.account_id].charges[each.charge_id or 0].settled_on for each in deposits}
    _receive([(each, day) for each in deposits if not each.received_on and (day := paid_on[each.pk])])
    # Once it has earned interest it stands, and the returned payment is an ordinary debt.
    bounced = [
        each.pk
        for each in deposits
        if not paid_on[each.pk] and each.interest_paid_to == each.received_on and not each.accrued
    ]
    Deposit.objects.filter(pk__in=bounced, received_on__isnull=False).update(
        received_on=None, interest_paid_to=None, next_on=None
    )


@transaction.atomic
def return_deposit_check(*, deposit: Deposit, day: date, by: User | None = None) -> Deposit:
    """The check for an up-front deposit came back, so the deposit is owed, with the fee."""
    account = lock_account(deposit.account)
    deposit.refresh_from_db()
    if not deposit.receipt or deposit.charge or deposit.held != deposit.amount or day < deposit.receipt.date:
        raise UnableToTakeDeposit("This is only for a deposit that was paid up front by then, and is still held whole.")
    owed = charge(account.pk, day, Kind.DEPOSIT_BILLED, "Deposit check returned", GL.CASH, deposit.amount)
    entries = store(
        account.utility, [owed, *returned_check_charge(account.utility, account.pk, deposit.amount, day)], by=by
    )
    deposit.charge = entries[0]
    deposit.save()
    Incident.objects.create(account=account, kind=Blemish.RETURNED_CHECK, date=day, note="For the deposit")
    announce(account.utility, entries)
    deposit.refresh_from_db()
    return deposit
