"""Opening accounts, one or thousands at a time, changing their particulars, and ending their service."""

from collections.abc import Mapping, Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from accounts.events import service_ended
from accounts.models import Account
from accounts.operations.classifying import classify_account
from accounts.operations.meters import take_out
from accounts.operations.new_accounts import AccountBatch, NewAccount, UnableToOpenAccount, check_fields
from accounts.queries import lock_account
from tariffs.events import billing_inputs_changed
from tariffs.models import Utility
from tariffs.queries import load_book, lock_tariff
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal, listed
from utilitybo.models import User

__all__ = [
    "NewAccount",
    "UnableToEndService",
    "UnableToOpenAccount",
    "change_particulars",
    "check_fields",
    "end_service",
    "open_account",
    "open_accounts",
]


class UnableToEndService(Refusal):
    pass


@transaction.atomic
def open_account(*, utility: Utility, new: NewAccount, by: User | None = None) -> Account:
    """Open one account, with its agreement and meter. It charges no fee and checks no arrears: a move-in does those.

    Refuses a number that is taken, a class that the schedule does not serve, and any problem of `open_accounts`.
    """
    misfit = new.agreement.misfit(new.customer_class)
    if misfit:
        raise UnableToOpenAccount(misfit)
    if utility.accounts.filter(number=new.number).exists():
        raise UnableToOpenAccount(f"There is already an account {new.number}.")
    [outcome] = open_accounts(utility=utility, accounts=[new], by=by)
    if outcome.problem or outcome.record is None:
        raise UnableToOpenAccount(outcome.problem)
    return outcome.record


@transaction.atomic
def open_accounts(
    *, utility: Utility, accounts: Sequence[NewAccount], by: User | None = None
) -> list[Outcome[Account]]:
    """Open each account that is sound. The same number again, with another meter, adds that meter to it.

    Posts nothing. An account has a problem if the tariff does not offer its agreement, if its meter is missing or in
    use, or if its number is on file with other particulars.
    """
    lock_tariff(utility)  # Also keeps two clerks from taking one number.
    batch = AccountBatch(utility, load_book(utility), accounts)
    outcomes: list[Outcome[Account]] = []
    for new in accounts:
        try:
            new.agreement.check_author(utility, by)
            outcomes.append(batch.add(new))
        except Refusal as refusal:
            outcomes.append(Outcome(problem=str(refusal)))
    batch.store(by)
    return outcomes


@transaction.atomic
def change_particulars(*, account: Account, **particulars: object) -> Account:
    """Set the fields that are named, such as `mailing_address` or `paperless`, unless `Account.clean` refuses them.

    Another class or government standing is a dated change, from today.
    """
    account = lock_account(account)
    customer_class = str(particulars.pop("customer_class", account.customer_class))
    government = bool(particulars.pop("government", account.government))
    if customer_class != account.customer_class or government != account.government:
        today = timezone.localdate()
        account = classify_account(
            account=account,
            starts=today,
            customer_class=customer_class,
            government=government,
            reason="Changed with its particulars",
            today=today,
        )
    for name, value in particulars.items():
        setattr(account, name, value)
    try:
        account.clean()
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from error
    account.save(update_fields=list(particulars))
    return account


@transaction.atomic
def end_service(*, account: Account, day: date, readings: Mapping[str, int], by: User | None = None) -> Account:
    """Close an account with a final reading of each of its meters, by number. Its next bill is its final one.

    Posts nothing itself. AFTER_SERVICE_ENDS follows, which charges for leaving a contract, applies the deposit and
    ends budget billing; and then AFTER_BILLING_INPUTS_CHANGE. Refuses a closed account, a day that is already billed,
    and a missing or impossible reading.
    """
    account = lock_account(account)
    _check_can_end(account, day)
    account.agreements.filter(starts__gte=day).delete()  # It never took effect. The change log keeps it.
    agreement = account.agreements.latest("starts")

    installations = list(account.installations.filter(ends=None).select_related("meter"))
    numbers = [installation.meter.number for installation in installations]
    if set(readings) != set(numbers):
        raise UnableToEndService(f"Give a final reading for each meter: {listed(numbers)}.")
    for installation in installations:
        take_out(account, installation, readings[installation.meter.number], day, by)

    agreement.ends = day
    agreement.save()
    account.ends = day
    account.save(update_fields=["ends"])
    service_ended(account=account, by=by)
    billing_inputs_changed(utility_id=account.utility_id)
    return account


def _check_can_end(account: Account, day: date) -> None:
    if account.ends:
        raise UnableToEndService(f"Service already ended on {account.ends}.")
    billed_through = account.billed_through or account.starts
    if day <= account.starts or day < billed_through:
        raise UnableToEndService(f"The account is billed through {billed_through}; service must end after that.")
