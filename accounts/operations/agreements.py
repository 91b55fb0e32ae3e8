"""Putting an account on a schedule, and filing the certificates that change its price."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from accounts.models import Account, Affidavit, ServiceAgreement, TaxExemption
from accounts.operations.classifying import (
    StandingHistory,
    check_may_change_taxes,
    day_to_mark,
    misfit_of,
    store_standing,
)
from accounts.operations.corrections import record_correction
from accounts.queries import agreement_on, lock_account, lock_account_ids
from accounts.roles import CONTRACT_TERMS
from tariffs import rating
from tariffs.events import billing_inputs_changed
from tariffs.models import Schedule, Utility
from tariffs.queries import load_book
from tariffs.rating.pricing import check_agreement
from tariffs.vocabulary import CONTRACT_MONTH
from utilitybo.errors import Refusal, listed
from utilitybo.models import User
from utilitybo.money import plain
from utilitybo.periods import add_months

# A hundred years. It catches a slip, and keeps the contract's date within the calendar.
LAST_CONTRACT_MONTH = 1200


class UnableToAgree(Refusal):
    pass


@dataclass(frozen=True)
class NewAgreement:
    schedule: Schedule
    companion: Schedule | None = None
    supply: str = ""
    # `contract_month` here is the month that the agreement's first bill falls in.
    terms: Mapping[str, Decimal] = field(default_factory=dict)

    def check(self, book: rating.Book, starts: date, *, is_new: bool) -> None:
        """Refuse what the tariff does not offer.

        `is_new` is false for an account that is already on the schedule, here or in an earlier system.
        """
        code = self.schedule.code
        companion = self.companion.code if self.companion else ""
        terms = {CONTRACT_MONTH: Decimal(1), **self.terms}
        check_agreement(book, code, companion, self.supply, terms, day=starts)
        unused = self.terms.keys() - book.terms_of(code, companion).keys()
        if unused:
            raise UnableToAgree(f"{code} has no use for {listed(sorted(unused))}.")
        if terms[CONTRACT_MONTH] > LAST_CONTRACT_MONTH:
            raise UnableToAgree(f"A contract cannot be in its month {terms[CONTRACT_MONTH]}.")
        if is_new and self.schedule.closed_on and starts >= self.schedule.closed_on:
            raise UnableToAgree(f"{code} is closed: it has taken no new accounts since {self.schedule.closed_on}.")

    def check_author(self, utility: Utility, by: User | None, replacing: Iterable[str] = ()) -> None:
        """Only someone who may see a contract's terms may set them, or replace them."""
        terms = [utility.terms[name] for name in (*self.terms, *replacing) if name in utility.terms]
        is_confidential = any(term.confidential for term in terms)
        if by and is_confidential and not by.has_perm(CONTRACT_TERMS):
            raise UnableToAgree("Your roles do not let you set or change a contract's terms.")

    def misfit(self, customer_class: str) -> str:
        """Why a class may not take this schedule, or nothing."""
        return misfit_of(self.schedule, customer_class) or misfit_of(self.companion, customer_class)

    def record(self, account: Account, starts: date, contract_date: date, reason: str = "") -> ServiceAgreement:
        """The agreement, not yet saved. A contract month among the terms overrides `contract_date`."""
        month = self.terms.get(CONTRACT_MONTH)
        if month:
            contract_date = add_months(starts, 1 - int(month))
        return ServiceAgreement(
            account=account,
            schedule=self.schedule,
            companion=self.companion,
            supply=self.supply or self.schedule.supplies[0],
            terms={name: plain(value) for name, value in self.terms.items() if name != CONTRACT_MONTH},
            contract_date=contract_date,
            starts=starts,
            reason=reason,
        )


@transaction.atomic
def change_agreement(
    *,
    account: Account,
    starts: date,
    new: NewAgreement,
    reason: str,
    customer_class: str = "",
    correcting: bool = False,
    by: User | None = None,
    today: date | None = None,
) -> ServiceAgreement:
    """Start a new agreement, in place of any that start later. The change log keeps those.

    A new class holds from the same day. Posts nothing, and sets off AFTER_BILLING_INPUTS_CHANGE. Only a correction
    may reach into what is billed, which marks the account as out of date. Refuses a schedule that the tariff does not
    offer to the account's class or meters, and a start outside its service.
    """
    account = lock_account(account)
    if starts < account.starts:
        raise UnableToAgree(f"The account starts on {account.starts}; an agreement cannot start before it.")
    current = agreement_on(account, starts)
    _check_utility(account, new)
    _check_still_open_to_change(account, starts, correcting=correcting)
    if not new.supply and current.supply in new.schedule.supplies:
        new = replace(new, supply=current.supply)
    new.check_author(account.utility, by, replacing=current.terms)
    same_schedule = new.schedule.pk == current.schedule_id
    new.check(load_book(account.utility), starts, is_new=not same_schedule)
    old_standing = StandingHistory.of(account)
    standing = _standing_under(new, old_standing, starts, customer_class, same_schedule=same_schedule)
    changes_class = standing != old_standing
    if changes_class:
        check_may_change_taxes(by, "change an account's class")
    _check_meters(account, new.schedule, current.schedule, starts)

    # New terms on the same schedule continue the contract.
    contract_date = current.contract_date if same_schedule else starts
    agreement = new.record(account, starts, contract_date, reason)
    _store_in_place_of(current, agreement)
    today = today or timezone.localdate()
    if changes_class:
        store_standing(account=account, history=standing, starts=starts, reason=reason, today=today, by=by)
    billing_inputs_changed(utility_id=account.utility_id)

    if changes_class or _is_billed(account, starts):
        what = f"Put on {new.schedule.code}, as {standing.class_on(starts)}, from {starts}"
        record_correction(account=account, what=what, reason=reason, since=day_to_mark(account, starts, today), by=by)
    return agreement


def _is_billed(account: Account, day: date) -> bool:
    return day < (account.billed_through or date.min)


def _check_utility(account: Account, new: NewAgreement) -> None:
    for schedule in (new.schedule, new.companion):
        if schedule and schedule.utility_id != account.utility_id:
            raise UnableToAgree(f"{new.schedule.code} is not one of this utility's schedules.")


def _check_still_open_to_change(account: Account, starts: date, *, correcting: bool) -> None:
    if account.ends and starts >= account.ends:
        raise UnableToAgree(f"Service ended on {account.ends}. To correct what was billed, give an earlier day.")
    if _is_billed(account, starts) and not correcting:
        raise UnableToAgree(
            f"The account is billed through {account.billed_through}; a change cannot start before that, "
            "unless you say that it corrects what is billed."
        )


def _standing_under(
    new: NewAgreement, old: StandingHistory, starts: date, customer_class: str, *, same_schedule: bool
) -> StandingHistory:
    """The account's classes once the agreement starts. A later change to a class that it does not serve goes."""
    customer_class = customer_class or old.class_on(starts)
    # An imported account may be on a schedule that is not its class's, and can stay there.
    stays_as_it_is = same_schedule and customer_class == old.class_on(starts)
    misfit = new.misfit(customer_class)
    if misfit and not stays_as_it_is:
        raise UnableToAgree(f"{misfit} Give a class that it serves, or choose another schedule.")
    return old.with_class(starts, customer_class).keeping_classes_after(starts, lambda later: not new.misfit(later))


def _check_meters(account: Account, schedule: Schedule, current: Schedule, starts: date) -> None:
    if schedule.metered != current.metered:
        raise UnableToAgree("Metered and unmetered service need separate accounts.")
    points = account.installations.exclude(ends__lte=starts).values("point").distinct().order_by("point").count()
    if points > 1 and not schedule.combine_meters:
        raise UnableToAgree(f"{schedule.code} does not combine meters on one bill, and the account has {points}.")


def _store_in_place_of(current: ServiceAgreement, agreement: ServiceAgreement) -> None:
    account = agreement.account
    agreement.ends = account.ends
    account.agreements.filter(starts__gt=agreement.starts).delete()
    if agreement.starts == current.starts:
        agreement.pk = current.pk  # It overwrites the old one, which stays in the change log.
    else:
        current.ends = agreement.starts
        current.save()
    agreement.save()


@transaction.atomic
def file_certificate(
    *, certificate: TaxExemption | Affidavit, reason: str = "", by: User | None = None
) -> TaxExemption | Affidavit:
    """Save a new or changed tax exemption or affidavit, unless its model finds it invalid.

    Posts nothing, and sets off AFTER_BILLING_INPUTS_CHANGE. If it changes what an issued bill was priced on, the
    account is marked as out of date.
    """
    try:
        certificate.full_clean()
    except ValidationError as error:
        raise UnableToAgree(" ".join(error.messages)) from error
    on_file = type(certificate).objects.filter(pk=certificate.pk).first()
    first_days = _first_days_changed(_cover_of(on_file), _cover_of(certificate))
    accounts = lock_account_ids(first_days)
    certificate.save()
    billing_inputs_changed(utility_id=certificate.account.utility_id)

    what = f"{certificate} was {'changed' if on_file else 'filed'} for days that are billed"
    for account_id, since in first_days.items():
        account = accounts[account_id]
        if account.billed_through and since <= account.billed_through:
            record_correction(account=account, what=what, reason=reason or what, since=since, by=by)
    return certificate


@dataclass(frozen=True)
class _Cover:
    """As much of a certificate as a bill's price depends on."""

    account_id: int
    # None for an affidavit.
    tax_id: int | None
    starts: date
    ends: date


def _cover_of(certificate: TaxExemption | Affidavit | None) -> _Cover | None:
    if isinstance(certificate, TaxExemption):
        return _Cover(certificate.account_id, certificate.tax_id, certificate.starts, certificate.ends or date.max)
    if certificate and certificate.accepted:
        return _Cover(certificate.account_id, None, certificate.month, add_months(certificate.month, 1))
    return None


def _first_days_changed(old: _Cover | None, new: _Cover | None) -> dict[int, date]:
    """By account, the first day that is covered differently."""
    if old == new:
        return {}
    if old and new and old == replace(new, ends=old.ends):
        return {new.account_id: min(old.ends, new.ends)}
    first_days: dict[int, date] = {}
    for cover in (old, new):
        if cover:
            first_days[cover.account_id] = min(cover.starts, first_days.get(cover.account_id, date.max))
    return first_days
