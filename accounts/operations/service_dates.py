"""The steps that an account's dates are changed by: closing it, reopening it, and moving its first or last day.

Their accounts must be locked. They accept days that are already billed, and do not mark an account as out of date:
that is for the operations that call them.
"""

from collections.abc import Mapping
from datetime import date

from django.db.models import F, Q, QuerySet

from accounts.events import service_ended
from accounts.models import Account, Installation, Read, ServiceAgreement
from accounts.operations.installations import (
    UnableToSetMeter,
    cancel_installation,
    check_free_between,
    put_back,
    take_out,
)
from accounts.operations.reads.checks import check_fits, live_reads, mark_rejected
from accounts.whereabouts import closing_read_of, installations_between, opening_read_of, real_installations
from tariffs.events import billing_inputs_changed
from utilitybo.errors import Refusal, listed
from utilitybo.models import User
from utilitybo.periods import DAY


class UnableToEndService(Refusal):
    pass


class UnableToMoveStart(Refusal):
    pass


def first_meters(account: Account) -> list[Installation]:
    """The meters that an account started with."""
    return list(real_installations().filter(account=account, starts=account.starts).select_related("meter"))


def last_meters(account: Account) -> list[Installation]:
    """The meters that came out when an account closed. Of two at one point that day, it is the one that ended last."""
    if account.ends is None:
        return []
    ended = (
        account.installations.filter(ends=account.ends).select_related("meter").order_by("point", "updated_at", "id")
    )
    return list({installation.point: installation for installation in ended}.values())


def final_readings(account: Account) -> dict[str, int]:
    """By meter number. A meter that was never there stands where it opened."""
    return {
        installation.meter.number: (closing_read_of(installation) or opening_read_of(installation)).reading
        for installation in last_meters(account)
    }


def previous_occupant(account: Account) -> Account | None:
    """The account that ended on the day that this one started, and handed over to it."""
    return _neighbors(account, first_meters(account)).filter(ends=account.starts).first()


def next_occupant(account: Account) -> Account | None:
    """The account that started on the day that this one ended, and took over from it."""
    if account.ends is None:
        return None
    return _neighbors(account, last_meters(account)).filter(starts=account.ends).first()


def _neighbors(account: Account, installations: list[Installation]) -> QuerySet[Account]:
    """The others that were served at its premise through one of these meters or, if it has none, without any."""
    was_served = Q(ends=None) | Q(ends__gt=F("starts"))
    others = account.premise.accounts.filter(was_served).exclude(pk=account.pk)
    if installations:
        return others.filter(installations__meter__in=[installation.meter_id for installation in installations])
    return others.filter(installations=None)


# Closing and reopening


def close_account(account: Account, day: date, readings: Mapping[str, int], by: User | None) -> None:
    """End an account, its agreement and its meters. Later reads are set aside, for whoever has the meter next.

    One that ends on its first day was never served; but if it used gas, that is billed as one day, up to the next.
    AFTER_SERVICE_ENDS follows, and then AFTER_BILLING_INPUTS_CHANGE.
    """
    if account.ends:
        raise UnableToEndService(f"Service already ended on {account.ends}.")
    if day < account.starts:
        raise UnableToEndService(f"The account starts on {account.starts}. If that is wrong, correct its start first.")
    installations = _meters_to_take_out(account, day)
    numbers = [installation.meter.number for installation in installations]
    if set(readings) != set(numbers):
        raise UnableToEndService(f"Give a final reading for each meter: {listed(numbers)}.")
    if day == account.starts and _shows_use(installations, readings):
        day += DAY
    for installation in installations:
        take_out(account, installation, readings[installation.meter.number], day, by)
    _end_on(account, day, by)


def close_as_never_served(account: Account, by: User | None) -> None:
    """End an account on its first day, whatever was read since, which frees its meters. Follows as `close_account`."""
    for installation in real_installations().filter(account=account).order_by("-starts"):
        cancel_installation(installation, by)
    _end_on(account, account.starts, by)


def _meters_to_take_out(account: Account, day: date) -> list[Installation]:
    installations = list(installations_between(day, None).filter(account=account))
    for installation in installations:
        changed_on = installation.starts if installation.starts > day else installation.ends
        if changed_on:
            raise UnableToEndService(
                f"{installation} was set or taken out on {changed_on}, after that day. Undo that work first."
            )
    return installations


def _shows_use(installations: list[Installation], readings: Mapping[str, int]) -> bool:
    return any(readings[each.meter.number] != opening_read_of(each).reading for each in installations)


def _end_on(account: Account, day: date, by: User | None) -> None:
    # These never took effect. The change log keeps them, and `_restore_agreements` finds them there.
    account.agreements.filter(starts__gte=day, starts__gt=account.starts).delete()
    agreement = account.agreements.latest("starts")
    agreement.ends = day
    agreement.save()
    account.ends = day
    account.save(update_fields=["ends"])
    service_ended(account=account, by=by)
    billing_inputs_changed(utility_id=account.utility_id)


def reopen_account(account: Account, by: User | None) -> None:
    """Reverse `close_account`: its meters, their later reads and the agreements that it deleted come back.

    Sets off AFTER_BILLING_INPUTS_CHANGE. Refuses if one of its meters has gone on to another account.
    """
    installations = last_meters(account)
    _restore_agreements(account)
    account.ends = None
    account.save(update_fields=["ends"])
    for installation in installations:
        put_back(installation, by)
    billing_inputs_changed(utility_id=account.utility_id)


def _restore_agreements(account: Account) -> None:
    deleted = sorted(_deleted_by_closing(account), key=lambda agreement: agreement.starts)
    last = account.agreements.latest("starts")
    last.ends = deleted[0].starts if deleted else None
    last.save()
    for agreement in deleted:
        agreement.save(force_insert=True)


def _deleted_by_closing(account: Account) -> list[ServiceAgreement]:
    """In the change log they come just before the change that gave the last agreement the account's end."""
    changes = list(ServiceAgreement.history.filter(account=account).order_by("history_id"))
    deleted: list[ServiceAgreement] = []
    just_deleted: list[ServiceAgreement] = []
    for change in changes:
        if change.history_type == "-":
            just_deleted.append(change.instance)
            continue
        if change.ends is None:
            deleted = []  # The account was still open after those.
        elif just_deleted and change.ends == account.ends and min(each.starts for each in just_deleted) >= change.ends:
            deleted = just_deleted
        just_deleted = []
    return deleted


# Moving a day


def move_changeover(
    *, leaving: Account | None, arriving: Account | None, day: date, readings: Mapping[str, int], by: User | None
) -> None:
    """Move one account's end, another's start, or both at once. Each read goes to whoever then had its meter.

    `readings` has those that change, by meter number.
    """
    old_readings = final_readings(leaving) if leaving else {}
    opened_with = first_meters(arriving) if arriving else []
    unknown = readings.keys() - old_readings.keys() - {installation.meter.number for installation in opened_with}
    if unknown:
        raise UnableToSetMeter(f"The account had no meter {listed(sorted(unknown))} on that day.")
    removed_on = {installation.pk: installation.ends for installation in opened_with}
    for installation in opened_with:
        cancel_installation(installation, by)

    if leaving:
        reopen_account(leaving, by)
        _reject_replaced_reads(leaving, day, readings, by)
        close_account(leaving, day, {number: readings.get(number, old) for number, old in old_readings.items()}, by)
        day = leaving.ends or day
    if arriving:
        _move_start(arriving, day)
        for installation in opened_with:
            _check_can_open(installation, day, removed_on[installation.pk])
            _open_on(installation, day, readings.get(installation.meter.number), by)
        billing_inputs_changed(utility_id=arriving.utility_id)


def _reject_replaced_reads(account: Account, day: date, readings: Mapping[str, int], by: User | None) -> None:
    """A final reading that is put right stands in place of any other read of that day."""
    for installation in account.installations.filter(ends=None, meter__number__in=readings):
        reads = live_reads(installation).filter(date=day).exclude(type=Read.Type.OPENING)
        mark_rejected(list(reads.values_list("pk", flat=True)), by, "Replaced by the closing read.")


def _move_start(account: Account, day: date) -> None:
    if account.ends and day >= account.ends:
        raise UnableToMoveStart(
            f"Service on account {account.number} ended on {account.ends}. It must start before that."
        )
    was = account.starts
    account.agreements.filter(ends__lte=day).delete()
    for place, agreement in enumerate(account.agreements.order_by("starts")):
        if place == 0:
            agreement.starts = day
        if agreement.contract_date == was:
            agreement.contract_date = day
        agreement.save()
    if account.service_since == was or account.service_since > day:
        account.service_since = day
    account.starts = day
    account.save(update_fields=["starts", "service_since"])
    set_since = real_installations().filter(account=account, starts__lt=day).first()
    if set_since:
        raise UnableToMoveStart(f"{set_since} went in on {set_since.starts}, before that day. Undo that work first.")


def _check_can_open(installation: Installation, day: date, removed_on: date | None) -> None:
    if removed_on and removed_on <= day:
        raise UnableToMoveStart(f"{installation} came out on {removed_on}, by that day. Undo that work first.")
    try:
        check_free_between(installation.account.utility_id, installation.meter.number, day, removed_on)
    except UnableToSetMeter as refusal:
        raise UnableToMoveStart(f"{refusal} If that is wrong, correct that account's end first.") from refusal


def _open_on(installation: Installation, day: date, reading: int | None, by: User | None) -> None:
    """Bring back a canceled installation, from another day or with another reading."""
    old_read = opening_read_of(installation)
    if reading is None:
        reading = old_read.reading
    check_fits(reading, installation.dials, installation.meter.number)
    mark_rejected([old_read.pk], by, "The start of service was corrected.")
    installation.reads.create(
        date=day, reading=reading, type=Read.Type.OPENING, status=Read.Status.ACCEPTED, entered_by=by
    )
    installation.starts = installation.ends = day
    installation.save()
    put_back(installation, by)
