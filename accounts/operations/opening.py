"""Opening accounts, one or thousands at a time, and ending their service."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from simple_history.utils import bulk_create_with_history

from accounts.events import service_ended
from accounts.models import Account, Customer, Cycle, Installation, Premise, Read, ServiceAgreement
from accounts.operations.agreements import NewAgreement
from accounts.operations.meters import Fitting, NewMeter, check_free, meters_in_use, store_fittings, take_out
from accounts.queries import lock_account
from tariffs import rating
from tariffs.events import billing_inputs_changed
from tariffs.models import Utility
from tariffs.queries import load_book, lock_tariff
from utilitybo.batches import Outcome, grouped
from utilitybo.errors import Refusal, listed
from utilitybo.models import User


class UnableToOpenAccount(Refusal):
    pass


class UnableToEndService(Refusal):
    pass


@dataclass(frozen=True)
class NewAccount:
    """`customer` and `premise` may be stored records or new ones. A new premise joins a stored one at its address."""

    number: str
    customer: Customer
    premise: Premise
    customer_class: str
    cycle: Cycle
    agreement: NewAgreement
    starts: date
    meter: NewMeter | None = None
    government: bool = False
    mailing_address: str = ""
    # Set for an account from another system, whose `starts` is its last billed read.
    service_since: date | None = None


@transaction.atomic
def open_account(*, utility: Utility, new: NewAccount, by: User | None = None) -> Account:
    if misfit := new.agreement.misfit(new.customer_class):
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
    """Open each account that is sound. The same number again, with another meter, adds that meter to it."""
    lock_tariff(utility)  # Also keeps two clerks from taking one number.
    batch = _Batch(utility, load_book(utility), accounts)
    outcomes: list[Outcome[Account]] = []
    for new in accounts:
        try:
            new.agreement.check_author(utility, by)
            outcomes.append(batch.add(new))
        except Refusal as refusal:
            outcomes.append(Outcome(problem=str(refusal)))
    batch.store(by)
    return outcomes


class _Batch:
    """Checks new accounts against the stored ones and each other, then stores them together."""

    def __init__(self, utility: Utility, book: rating.Book, accounts: Sequence[NewAccount]) -> None:
        self.utility, self.book = utility, book
        stored = list(
            utility.accounts.filter(number__in={new.number for new in accounts}).select_related("customer", "premise")
        )
        self.accounts = {account.number: account for account in stored}
        agreements = ServiceAgreement.objects.filter(account__in=stored).select_related("account")
        self.first_agreements = {each.account.number: each for each in agreements.order_by("-starts")}
        openings = Read.objects.filter(
            installation__account__in=stored, type=Read.Type.OPENING, status=Read.Status.ACCEPTED
        )
        self.meters = grouped(
            (
                Fitting(at.account, NewMeter(at.meter.number, read.reading, at.register), at.starts, at.point)
                for read in openings.select_related("installation__account", "installation__meter")
                for at in [read.installation]
            ),
            key=lambda fitting: fitting.account.number,
        )
        self.in_use = meters_in_use(utility.pk, [new.meter.number for new in accounts if new.meter])
        premises = utility.premises.filter(address__in={new.premise.address for new in accounts})
        self.premises = {_place(premise): premise for premise in premises}
        self.agreements: list[ServiceAgreement] = []
        self.fittings: dict[str, Fitting] = {}

    def add(self, new: NewAccount) -> Outcome[Account]:
        since = new.service_since or new.starts
        account = Account(
            utility=self.utility,
            number=new.number,
            customer=new.customer,
            premise=new.premise if new.premise.pk else self.premises.get(_place(new.premise), new.premise),
            customer_class=new.customer_class,
            government=new.government,
            cycle=new.cycle,
            mailing_address=new.mailing_address,
            service_since=since,
            starts=new.starts,
        )
        agreement = new.agreement.record(account, new.starts, since)
        if known := self.accounts.get(new.number):
            return self._add_to(known, account, agreement, new)
        self._check(account, new)
        self._fit(account, new)
        self.accounts[new.number], self.first_agreements[new.number] = account, agreement
        self.premises.setdefault(_place(account.premise), account.premise)
        self.agreements.append(agreement)
        # An earlier system's records are taken as they are, but a misfit is worth a look.
        return Outcome(account, stored=True, warning=new.agreement.misfit(new.customer_class))

    def _check(self, account: Account, new: NewAccount) -> None:
        schedule = new.agreement.schedule
        owners = (schedule, new.agreement.companion, new.cycle, new.premise, new.premise.jurisdiction)
        if any(record and record.utility_id != self.utility.pk for record in owners):
            raise UnableToOpenAccount(f"The schedule, cycle, premise and jurisdiction must all be {self.utility}'s.")
        for record in (account, account.customer, account.premise):
            check_fields(record)
        if account.service_since > account.starts:
            raise UnableToOpenAccount(
                f"Service since {account.service_since} cannot be after the start, {account.starts}."
            )
        new.agreement.check(self.book, new.starts, is_new=new.service_since is None)
        if schedule.metered and new.meter is None:
            raise UnableToOpenAccount(f"{schedule.code} is metered, so it needs a meter and its start read.")

    def _fit(self, account: Account, new: NewAccount) -> None:
        if new.meter is None:
            return
        new.meter.check()
        check_free(self.in_use.get(new.meter.number), new.starts)
        if taken := self.fittings.get(new.meter.number):
            raise UnableToOpenAccount(f"Meter {new.meter.number} is also given to account {taken.account.number}.")
        point = max((fitting.point for fitting in self.meters[new.number]), default=0) + 1
        self.fittings[new.meter.number] = Fitting(account, new.meter, new.starts, point)
        self.meters[new.number].append(self.fittings[new.meter.number])

    def _add_to(self, known: Account, given: Account, agreement: ServiceAgreement, new: NewAccount) -> Outcome[Account]:
        ours, theirs = _particulars(known, self.first_agreements[new.number]), _particulars(given, agreement)
        if different := [name for name in ours if ours[name] != theirs[name]]:
            raise UnableToOpenAccount(
                f"There is already an account {new.number}, with a different {listed(different)}."
            )
        fitted = [fitting.meter for fitting in self.meters[new.number]]
        if new.meter is None or new.meter in fitted:
            return Outcome(known)
        if new.meter.number in {meter.number for meter in fitted}:
            raise UnableToOpenAccount(
                f"Account {new.number} already has meter {new.meter.number}, "
                "with a different start read, dials, unit or pressure factor."
            )
        if not new.agreement.schedule.combine_meters:
            raise UnableToOpenAccount(
                f"Account {new.number} already has a meter, and {new.agreement.schedule.code} does not combine meters."
            )
        if known.billed_through or known.ends:
            raise UnableToOpenAccount(f"Account {new.number} has been billed. Add the meter on its page, with a date.")
        self._fit(known, new)
        return Outcome(known, stored=True)

    def store(self, by: User | None) -> None:
        accounts = [agreement.account for agreement in self.agreements]
        tables: list[tuple[type[Model], Sequence[Model]]] = [
            (Customer, [account.customer for account in accounts]),
            (Premise, [account.premise for account in accounts]),
            (Account, accounts),
            (ServiceAgreement, self.agreements),
        ]
        for model, records in tables:
            unsaved = {id(record): record for record in records if record.pk is None}
            bulk_create_with_history(list(unsaved.values()), model, default_user=by)
        store_fittings(self.utility.pk, list(self.fittings.values()), by)


def _place(premise: Premise) -> tuple[object, ...]:
    return premise.address, premise.city, premise.state, premise.zip, premise.jurisdiction_id


def _particulars(account: Account, agreement: ServiceAgreement) -> dict[str, Any]:
    return {
        "name": account.customer.name,
        "address": _place(account.premise),
        "class": (account.customer_class, account.government),
        "cycle": account.cycle_id,
        "start date": (account.starts, account.service_since),
        "schedule": (agreement.schedule_id, agreement.companion_id),
        "supply": agreement.supply,
        "set of terms": agreement.terms,
    }


def check_fields(record: Model) -> None:
    """Run a model's field validators, but not the ones that would each cost a query."""
    try:
        record.clean_fields(exclude=[field.name for field in record._meta.fields if field.is_relation])
    except ValidationError as error:
        found = [f'{name} "{getattr(record, name)}": {said[0]}' for name, said in error.message_dict.items()]
        raise UnableToOpenAccount(" ".join(found)) from error


@transaction.atomic
def change_particulars(*, account: Account, **particulars: object) -> Account:
    account = lock_account(account)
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
    """Close an account with a final reading of each of its meters, by number. Its next bill is its final one."""
    account = lock_account(account)
    if account.ends:
        raise UnableToEndService(f"Service already ended on {account.ends}.")
    if day <= account.starts or (account.billed_through and day < account.billed_through):
        raise UnableToEndService(
            f"The account is billed through {account.billed_through or account.starts}; service must end after that."
        )
    account.agreements.filter(starts__gte=day).delete()  # It never took effect. The change log keeps it.
    agreement = account.agreements.latest("starts")
    meters: list[Installation] = list(account.installations.filter(ends=None).select_related("meter"))
    if readings.keys() != {each.meter.number for each in meters}:
        raise UnableToEndService(f"Give a final reading for each meter: {listed(each.meter for each in meters)}.")
    for installation in meters:
        take_out(account, installation, readings[installation.meter.number], day, by)
    agreement.ends = account.ends = day
    agreement.save()
    account.save(update_fields=["ends"])
    service_ended(account=account, by=by)
    billing_inputs_changed(utility_id=account.utility_id)
    return account
