"""Opening accounts, one or thousands at a time, changing their particulars, and ending their service."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TypedDict, Unpack

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from accounts.events import account_corrected
from accounts.models import Account, Cycle
from accounts.operations.classifying import classify_account
from accounts.operations.corrections import mark_out_of_date, record_correction
from accounts.operations.new_accounts import AccountBatch, NewAccount, UnableToOpenAccount, check_fields
from accounts.operations.service_dates import UnableToEndService, close_account
from accounts.queries import lock_account
from accounts.whereabouts import is_billed
from tariffs.models import Utility
from tariffs.queries import load_book, lock_tariff
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal
from utilitybo.models import User

__all__ = [
    "NewAccount",
    "Particulars",
    "UnableToEndService",
    "UnableToOpenAccount",
    "change_particulars",
    "check_fields",
    "end_service",
    "open_account",
    "open_accounts",
]


class Particulars(TypedDict, total=False):
    """What `change_particulars` sets."""

    mailing_address: str
    third_party: str
    paperless: bool
    language: str
    cycle: Cycle
    customer_class: str
    government: bool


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
def change_particulars(*, account: Account, **particulars: Unpack[Particulars]) -> Account:
    """Set the fields that are named, such as `mailing_address` or `paperless`, unless `Account.clean` refuses them.

    Another class or government standing is a dated change, from today.
    """
    account = lock_account(account)
    customer_class = particulars.pop("customer_class", account.customer_class)
    government = particulars.pop("government", account.government)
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
def end_service(
    *,
    account: Account,
    day: date,
    readings: Mapping[str, int],
    today: date | None = None,
    reason: str = "",
    by: User | None = None,
) -> Account:
    """Close an account with a final reading of each of its meters, by number. Its next bill is its final one.

    Posts nothing itself. AFTER_SERVICE_ENDS follows, which charges for leaving a contract, applies the deposit and
    ends budget billing; and then AFTER_BILLING_INPUTS_CHANGE. A day that is already billed is a correction, and the
    account is held until it is restated. Any other day before `today` marks it too, if interest or charges must follow.
    Refuses a closed account, a day before its start, and a missing or impossible reading.
    """
    account = lock_account(account)
    close_account(account, day, readings, by)
    what = f"Service was ended on {day}"
    if is_billed(account, day) or reason:
        record_correction(account=account, what=what, reason=reason or what, since=day, by=by)
    elif today and day < today:
        mark_out_of_date(account_ids=[account.pk], since=day, reason=what)
        account_corrected(account=account, by=by)
    return account
