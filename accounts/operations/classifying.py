"""Dated changes of an account's class and government standing, and of a premise's jurisdiction.

These decide which taxes a bill carries, so only someone who may grant a tax exemption may change them. The account's
and the premise's own fields repeat today's value, for lists, searches and programs.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from django.db import transaction
from django.db.models import Exists, OuterRef

from accounts.models import Account, Classification, Customer, Premise, PremiseJurisdiction
from accounts.models.dated import ALWAYS
from accounts.operations.corrections import check_reason, record_correction, record_wide_correction
from accounts.queries import lock_account, lock_accounts, standing_on
from accounts.roles import TAX_STANDING
from tariffs.events import billing_inputs_changed
from tariffs.models import Jurisdiction, Schedule, Utility
from tariffs.vocabulary import CustomerClass
from utilitybo.errors import Refusal, listed
from utilitybo.models import User

T = TypeVar("T")


class UnableToClassify(Refusal):
    pass


def check_may_change_taxes(by: User | None, what: str) -> None:
    """Refuse a person who may not grant a tax exemption."""
    if by and not by.has_perm(TAX_STANDING):
        raise UnableToClassify(
            f"Your roles do not let you {what}, as that decides the taxes. Ask someone who may grant a tax exemption."
        )


def check_may_open(*, customer: Customer, premise: Premise, government: bool, by: User | None) -> None:
    """Refuse a move-in that would escape taxes, unless this person may grant an exemption.

    Anyone may repeat what is on file: a customer's government standing, or a premise that has no jurisdiction.
    """
    if government and not has_government_account(customer):
        check_may_change_taxes(by, "open a government account")
    if premise.pk is None:
        check_may_add_premise(premise, by)


def has_government_account(customer: Customer) -> bool:
    """Whether a customer is already known to be a government. One who is not yet on file is not."""
    return customer.pk is not None and customer.accounts.filter(government=True).exists()


def check_may_add_premise(premise: Premise, by: User | None) -> None:
    """Refuse a new premise with no jurisdiction where others have one, unless this person may grant an exemption."""
    if premise.jurisdiction is None and premise.utility.premises.exclude(jurisdiction=None).exists():
        check_may_change_taxes(by, "add a premise with no jurisdiction")


def misfit_of(schedule: Schedule | None, customer_class: str) -> str:
    """Why a class may not take a schedule, or nothing."""
    if schedule and schedule.classes and customer_class not in schedule.classes:
        return f"{schedule.code} is for {listed(schedule.classes)} customers, not {customer_class} ones."
    return ""


def _value_on(values: Mapping[date, T], day: date) -> T:
    return values[max(starts for starts in values if starts <= day)]


def _real_changes(values: Mapping[date, T]) -> dict[date, T]:
    """In order, and without any value that only repeats the one before it."""
    changes: dict[date, T] = {}
    for starts in sorted(values):
        if not changes or values[starts] != _value_on(changes, starts):
            changes[starts] = values[starts]
    return changes


def _with_change(values: Mapping[date, T], starts: date, value: T, first_day: date = ALWAYS) -> dict[date, T]:
    """A value holds from its day until the next change. From the first day, it has always held."""
    if starts <= first_day:
        later = {day: old for day, old in values.items() if day > first_day}
        return _real_changes({**later, ALWAYS: value})
    return _real_changes({**values, starts: value})


@dataclass(frozen=True)
class StandingHistory:
    """An account's class and its government standing, each by the days on which it changes.

    They are kept apart so that a change of one is carried past a later change of the other.
    """

    first_day: date
    classes: dict[date, str]
    governments: dict[date, bool]

    @classmethod
    def of(cls, account: Account) -> "StandingHistory":
        classes = {ALWAYS: account.customer_class}
        governments = {ALWAYS: account.government}
        for row in Classification.objects.filter(account=account):
            classes[row.starts] = row.customer_class
            governments[row.starts] = row.government
        return cls(account.starts, _real_changes(classes), _real_changes(governments))

    def class_on(self, day: date) -> str:
        return _value_on(self.classes, day)

    def with_class(self, starts: date, customer_class: str) -> "StandingHistory":
        classes = _with_change(self.classes, starts, customer_class, self.first_day)
        return StandingHistory(self.first_day, classes, self.governments)

    def with_government(self, starts: date, government: bool) -> "StandingHistory":
        governments = _with_change(self.governments, starts, government, self.first_day)
        return StandingHistory(self.first_day, self.classes, governments)

    def keeping_classes_after(self, day: date, is_kept: Callable[[str], bool]) -> "StandingHistory":
        classes = {starts: name for starts, name in self.classes.items() if starts <= day or is_kept(name)}
        return StandingHistory(self.first_day, _real_changes(classes), self.governments)


@transaction.atomic
def classify_account(
    *,
    account: Account,
    starts: date,
    reason: str,
    today: date,
    customer_class: str = "",
    government: bool | None = None,
    by: User | None = None,
) -> Account:
    """Change an account's class, its government standing or both, from a day until any later change.

    From the account's first day, it corrects how the account was opened. It takes the place of a change for the same
    day. It posts nothing; a past day marks the account as out of date. Refuses a class that the account's schedule
    does not serve, a day after service ended, and a change that changes nothing.
    """
    check_may_change_taxes(by, "change an account's class or government standing")
    check_reason(reason)
    account = lock_account(account)
    if not customer_class and government is None:
        raise UnableToClassify("Give the new class, or say whether it is a government account.")
    if account.ends and starts >= account.ends and starts > account.starts:
        raise UnableToClassify(f"Service ended on {account.ends}. Give an earlier day.")
    starts = max(starts, account.starts)

    old = StandingHistory.of(account)
    new = old
    if customer_class:
        new = new.with_class(starts, customer_class)
    if government is not None:
        new = new.with_government(starts, government)
    if new == old:
        raise UnableToClassify(f"The account is already classified so on {starts}.")
    if new.classes != old.classes:
        _check_schedules_serve(account, new, starts)

    store_standing(account=account, history=new, starts=starts, reason=reason, today=today, by=by)
    billing_inputs_changed(utility_id=account.utility_id)
    what = f"Classified as {_in_words(new, starts)} from {starts}"
    record_correction(account=account, what=what, reason=reason, since=day_to_mark(account, starts, today), by=by)
    return account


def _in_words(history: StandingHistory, day: date) -> str:
    government = "government" if _value_on(history.governments, day) else "not government"
    return f"{history.class_on(day)} and {government}"


def _check_schedules_serve(account: Account, history: StandingHistory, starts: date) -> None:
    customer_class = history.class_on(starts)
    if customer_class not in list(CustomerClass):
        raise UnableToClassify(f"There is no class {customer_class}.")
    until = min((day for day in history.classes if day > starts), default=date.max)
    agreements = account.agreements.filter(starts__lt=until).exclude(ends__lte=starts)
    for agreement in agreements.select_related("schedule", "companion"):
        misfit = misfit_of(agreement.schedule, customer_class) or misfit_of(agreement.companion, customer_class)
        if misfit:
            raise UnableToClassify(
                f"{misfit} Change the schedule from {max(starts, agreement.starts)}, which can change the class too."
            )


def day_to_mark(account: Account, starts: date, today: date) -> date | None:
    """The day from which a change may have left an account out of date. One that is still to come leaves nothing."""
    if starts < max(today, account.billed_through or today):
        return starts
    return None


def store_standing(
    *, account: Account, history: StandingHistory, starts: date, reason: str, today: date, by: User | None
) -> None:
    """Make a locked account's rows, and its own fields, what a history says. `starts` is the day that was changed."""
    changed_day = ALWAYS if starts <= account.starts else starts
    days = history.classes.keys() | history.governments.keys()
    rows = Classification.objects.filter(account=account)
    rows.exclude(starts__in=days).delete()
    for day in days:
        values: dict[str, object] = {
            "customer_class": history.class_on(day),
            "government": _value_on(history.governments, day),
        }
        if day == changed_day:
            values |= {"reason": reason[:300], "created_by": by}
        rows.update_or_create(account=account, starts=day, defaults=values)
    _repeat_standing(account, today)


def _repeat_standing(account: Account, today: date) -> None:
    standing = standing_on(account, today)
    account.customer_class = standing.customer_class
    account.government = standing.government
    account.save(update_fields=["customer_class", "government"])


@transaction.atomic
def change_jurisdiction(
    *,
    premise: Premise,
    starts: date,
    jurisdiction: Jurisdiction | None,
    reason: str,
    today: date,
    by: User | None = None,
) -> Premise:
    """Change whose taxes a premise pays, from a day until any later change. With no jurisdiction, it pays none.

    It takes the place of a change for the same day. It posts nothing; a past day marks each account that has been
    served there since. Refuses another utility's jurisdiction, and a change that changes nothing.
    """
    check_may_change_taxes(by, "change a premise's jurisdiction")
    check_reason(reason)
    if jurisdiction and jurisdiction.utility_id != premise.utility_id:
        raise UnableToClassify("That jurisdiction belongs to another utility.")
    accounts = lock_accounts(premise.accounts.exclude(ends__lte=starts))
    premise = _lock_premise(premise.pk)

    old = _jurisdiction_history(premise)
    new = _with_change(old, starts, jurisdiction.pk if jurisdiction else None)
    name = jurisdiction.name if jurisdiction else "no jurisdiction"
    if new == old:
        raise UnableToClassify(f"The premise is already in {name} on {starts}.")
    _store_jurisdictions(premise, new, starts, reason, by)
    _repeat_jurisdiction(premise, today)
    billing_inputs_changed(utility_id=premise.utility_id)

    what = f"{premise.address} is in {name} from {starts}"
    for account in accounts:
        since = day_to_mark(account, max(starts, account.starts), today)
        record_correction(account=account, what=what, reason=reason, since=since, by=by)
    if not accounts:
        record_wide_correction(utility=premise.utility, what=what, reason=reason, by=by)
    return premise


def _lock_premise(premise_id: int) -> Premise:
    return Premise.objects.select_for_update(no_key=True).get(pk=premise_id)


def _jurisdiction_history(premise: Premise) -> dict[date, int | None]:
    stored = PremiseJurisdiction.objects.filter(premise=premise).values_list("starts", "jurisdiction")
    return _real_changes({ALWAYS: premise.jurisdiction_id, **dict(stored)})


def _store_jurisdictions(
    premise: Premise, history: Mapping[date, int | None], starts: date, reason: str, by: User | None
) -> None:
    rows = PremiseJurisdiction.objects.filter(premise=premise)
    rows.exclude(starts__in=history).delete()
    for day, jurisdiction_id in history.items():
        values: dict[str, object] = {"jurisdiction_id": jurisdiction_id}
        if day == starts:
            values |= {"reason": reason[:300], "created_by": by}
        rows.update_or_create(premise=premise, starts=day, defaults=values)


def _repeat_jurisdiction(premise: Premise, today: date) -> None:
    premise.jurisdiction_id = _value_on(_jurisdiction_history(premise), today)
    premise.save(update_fields=["jurisdiction"])


def bring_changes_into_force(*, utility: Utility, today: date) -> Counter[str]:
    """For the daily job: show each change that was dated ahead, and is now due, on its account or premise.

    It posts nothing. Bills and charges go by the dated rows, and so do not wait for it.
    """
    done: Counter[str] = Counter()
    for account in _accounts_behind(utility, today):
        with transaction.atomic():
            _repeat_standing(lock_account(account), today)
        done["class change"] += 1
    for premise_id in _premises_behind(utility, today):
        with transaction.atomic():
            _repeat_jurisdiction(_lock_premise(premise_id), today)
        done["jurisdiction change"] += 1
    return done


def _accounts_behind(utility: Utility, today: date) -> list[Account]:
    begun = Classification.objects.filter(starts__lte=today)
    later = begun.filter(account=OuterRef("account"), starts__gt=OuterRef("starts"))
    in_force = begun.filter(~Exists(later), account__utility=utility).select_related("account")
    return [
        row.account
        for row in in_force
        if row.customer_class != row.account.customer_class or row.government != row.account.government
    ]


def _premises_behind(utility: Utility, today: date) -> list[int]:
    begun = PremiseJurisdiction.objects.filter(starts__lte=today)
    later = begun.filter(premise=OuterRef("premise"), starts__gt=OuterRef("starts"))
    in_force = begun.filter(~Exists(later), premise__utility=utility)
    rows = in_force.values_list("premise", "jurisdiction", "premise__jurisdiction")
    return [premise_id for premise_id, due, shown in rows if due != shown]
