"""Taking in meter reads, and deciding which to trust."""

import itertools
from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from accounts import metering
from accounts.models import Installation, PastUsage, Read
from accounts.queries import lock_account, lock_account_ids
from tariffs.events import billing_inputs_changed
from tariffs.models import Utility
from tariffs.rules import ReadRules
from tariffs.vocabulary import BTU_PER_THERM
from utilitybo.batches import Outcome, in_batches
from utilitybo.errors import Refusal
from utilitybo.models import User

Status, Type = Read.Status, Read.Type
ENTERED_TYPES = (Type.ACTUAL, Type.CUSTOMER, Type.ESTIMATED)


class UnableToRecordRead(Refusal):
    pass


@dataclass(frozen=True)
class NewRead:
    meter: str
    date: date
    reading: int
    type: str = Type.ACTUAL


def check_fits(reading: int, dials: int, meter: str) -> None:
    if not 0 <= reading < 10**dials:
        raise UnableToRecordRead(f"The reading {reading} does not fit the {dials} dials of meter {meter}.")


@transaction.atomic
def record_read(*, utility: Utility, new: NewRead, today: date, by: User | None = None) -> Read:
    """Store and check one read. The same read again returns the stored one."""
    return Read.objects.get(pk=record_reads(utility=utility, reads=[new], today=today, by=by)[0])


@transaction.atomic
def record_reads(*, utility: Utility, reads: Sequence[NewRead], today: date, by: User | None = None) -> list[int]:
    """Store and check all of the reads or none, and return their ids."""
    outcomes, problems = store_reads(utility=utility, reads=reads, by=by), []
    for place, (new, outcome) in enumerate(zip(reads, outcomes, strict=True), start=1):
        if new.date > today or outcome.record is None:
            ahead = f"A read cannot be dated in the future ({new.date})." * (new.date > today)
            problems.append(f"Read {place}: " * (len(reads) > 1) + (ahead or outcome.problem or outcome.warning))
    if problems:
        raise UnableToRecordRead("\n".join(problems))
    check_reads(utility=utility)
    return [outcome.record.pk for outcome in outcomes if outcome.record]


def store_reads(*, utility: Utility, reads: Sequence[NewRead], by: User | None = None) -> list[Outcome[Read]]:
    """Store reads unchecked, as a file may give them in any order. Call `check_reads` in the same transaction."""
    installed = Installation.objects.filter(meter__utility=utility, meter__number__in={read.meter for read in reads})
    lock_account_ids(installed.values_list("account_id", flat=True))
    installations = defaultdict(list)
    for installation in installed.select_related("meter", "account").order_by("starts"):
        installations[installation.meter.number].append(installation)
    same_days = Read.objects.filter(installation__in=installed, date__in={read.date for read in reads})
    stored = {(read.installation_id, read.date): read for read in same_days.exclude(status=Status.REJECTED)}

    outcomes: list[Outcome[Read]] = []
    replaced = []
    for new in reads:
        try:
            place = _installation_for(new, installations[new.meter])
            if place is None:
                outcomes.append(Outcome(warning="Reads from before an account's start date were billed elsewhere."))
                continue
            check_fits(new.reading, place.dials, new.meter)
            old = stored.get((place.pk, new.date))
            firmer = old is not None and old.type == Type.ESTIMATED and new.type != Type.ESTIMATED
            if old and old.reading == new.reading and not firmer:
                outcomes.append(Outcome(old))
                continue
            if old and old.type == Type.OPENING:
                raise UnableToRecordRead(
                    f"Meter {new.meter} opened at {old.reading} on {new.date}. If that is wrong, correct the meter."
                )
            if old and not (old.pk and (firmer or old.status == Status.HELD)):
                raise UnableToRecordRead(
                    f"Meter {new.meter} already has the reading {old.reading} on {new.date}. "
                    "If that one is wrong, reject it first."
                )
        except Refusal as refusal:
            outcomes.append(Outcome(problem=str(refusal)))
            continue
        if old:
            replaced.append(old.pk)
        read = Read(installation=place, date=new.date, reading=new.reading, type=new.type, entered_by=by)
        stored[place.pk, new.date] = read
        outcomes.append(Outcome(read, stored=True))
    _reject(replaced, by, "Replaced by a new read for the same day.")
    Read.objects.bulk_create(outcome.record for outcome in outcomes if outcome.stored and outcome.record)
    return outcomes


def _installation_for(new: NewRead, installations: list[Installation]) -> Installation | None:
    if not installations:
        raise UnableToRecordRead(f"There is no meter {new.meter}.")
    for installation in reversed(installations):
        if installation.starts <= new.date <= (installation.ends or date.max):
            return installation
    first = installations[0]
    if first.account.service_since <= new.date < first.starts == first.account.starts:
        return None
    spans = "; ".join(f"from {each.starts}" + (f" to {each.ends}" if each.ends else "") for each in installations[-3:])
    raise UnableToRecordRead(f"Meter {new.meter} was not on an account on {new.date}. It is on file {spans}.")


def check_reads(*, utility: Utility) -> int:
    """Accept or hold every unchecked read, and return how many are held."""
    unchecked = Read.objects.filter(status=Status.UNCHECKED, installation__account__utility=utility)
    account_ids = sorted(set(unchecked.values_list("installation__account_id", flat=True).iterator()))
    held = sum(_check_accounts(batch, utility.rules.reads) for batch in in_batches(account_ids, 200))
    billing_inputs_changed(utility_id=utility.pk)
    return held


def _check_accounts(account_ids: Iterable[int], rules: ReadRules) -> int:
    """Judge unchecked reads, and held ones again, oldest first. An accepted read stays accepted."""
    installations = Installation.objects.filter(account_id__in=account_ids).in_bulk()
    trusted: dict[int, list[metering.Reading]] = defaultdict(list)
    waiting = []
    reads = Read.objects.filter(installation_id__in=installations).exclude(status=Status.REJECTED).order_by("date")
    for read in reads.values_list("id", "installation_id", "date", "reading", "type", "status", "doubt", named=True):
        if read.status != Status.ACCEPTED:
            waiting.append(read)
        elif read.type != Type.ESTIMATED:
            trusted[read.installation_id].append(metering.Reading(read.date, read.reading))
    at_point = defaultdict(list)
    for installation in installations.values():
        at_point[installation.account_id, installation.point].append(installation)

    imported = defaultdict(list)
    for past in PastUsage.objects.filter(account_id__in=account_ids):
        cubic_feet = past.therms * BTU_PER_THERM / metering.NOMINAL_BTU
        imported[past.account_id, past.point].append(cubic_feet / (past.ends - past.starts).days)

    accepted, held, newly_held = [], [], 0
    for read in waiting:
        installation, reading = installations[read.installation_id], metering.Reading(read.date, read.reading)
        chain = trusted[installation.pk]
        read_use = (
            _daily_use(meter.register, earlier, later)
            for meter in at_point[installation.account_id, installation.point]
            for later, earlier in pairwise(reversed(trusted[meter.pk]))
            if later.date < reading.date
        )
        earlier_use = itertools.chain(read_use, imported[installation.account_id, installation.point])
        place = bisect(chain, reading)
        before, after = chain[place - 1], chain[place] if place < len(chain) else None
        if doubt := metering.doubt(reading, installation.register, before, after, earlier_use, rules):
            newly_held += read.status == Status.UNCHECKED
            if doubt != read.doubt:
                held.append(Read(pk=read.id, status=Status.HELD, doubt=doubt))
        else:
            accepted.append(read.id)
            if read.type != Type.ESTIMATED:
                insort(chain, reading)
    for batch in in_batches(accepted, 5000):
        Read.objects.filter(pk__in=batch).update(status=Status.ACCEPTED, doubt="")
    Read.objects.bulk_update(held, ["status", "doubt"], batch_size=500)
    return newly_held


def _daily_use(register: metering.Register, earlier: metering.Reading, later: metering.Reading) -> Decimal:
    return register.cubic_feet(register.advance([earlier.value, later.value])) / (later.date - earlier.date).days


def last_trusted(installation: Installation, before: date) -> Read:
    actual = installation.reads.filter(status=Status.ACCEPTED, date__lt=before).exclude(type=Type.ESTIMATED)
    return actual.latest("date")


def units_implied(read: Read) -> int:
    """The use since the last trusted read, were this one accepted."""
    return read.installation.register.advance([last_trusted(read.installation, read.date).reading, read.reading])


@transaction.atomic
def accept_read(*, read: Read, by: User, note: str) -> Read:
    """Accept a held read on a person's word. A lower one then counts as a rollover."""
    account = lock_account(read.installation.account)
    read.refresh_from_db()
    if read.status != Status.HELD:
        raise UnableToRecordRead(f"Only a held read can be accepted, and this one is {read.status}.")
    installation = read.installation
    later = installation.reads.filter(status=Status.ACCEPTED, date__gt=read.date).exclude(type=Type.ESTIMATED)
    if after := later.order_by("date").first():
        before = last_trusted(installation, read.date)
        if units_implied(read) > installation.register.advance([before.reading, after.reading]):
            raise UnableToRecordRead(f"It does not fall between the accepted reads {before} and {after}.")
    read.status, read.reviewed_by, read.reviewed_at, read.review_note = Status.ACCEPTED, by, timezone.now(), note
    read.save()
    _recheck(account.pk, account.utility)
    return read


@transaction.atomic
def reject_read(*, read: Read, by: User, note: str) -> Read:
    account = lock_account(read.installation.account)
    read.refresh_from_db()
    if read.status == Status.REJECTED:
        raise UnableToRecordRead("This read is already rejected.")
    if read.type not in ENTERED_TYPES:
        raise UnableToRecordRead(
            f"A meter's {read.type} read cannot be rejected. Correct the meter on its account's page."
        )
    if read.status == Status.ACCEPTED and account.billed_through and read.date <= account.billed_through:
        raise UnableToRecordRead(
            f"The account is billed through {account.billed_through}, so its bills rest on this read. Correct it."
        )
    _reject([read.pk], by, note)
    _recheck(account.pk, account.utility)
    read.refresh_from_db()
    return read


def record_closing_read(installation: Installation, day: date, reading: int, by: User | None) -> None:
    """Store the reading that a meter came out with. Someone saw it, so only an impossible one is refused."""
    check_fits(reading, installation.dials, installation.meter.number)
    live = installation.reads.exclude(status=Status.REJECTED)
    trusted = live.filter(status=Status.ACCEPTED).exclude(type=Type.ESTIMATED)
    if clash := trusted.filter(Q(date__gt=day) | Q(date=day) & ~Q(reading=reading)).first():
        raise UnableToRecordRead(
            f"{installation} has the accepted read {clash}, which a final {reading} on {day} contradicts."
        )
    before, rules = last_trusted(installation, day).as_reading, installation.account.utility.rules.reads
    if doubt := metering.doubt(metering.Reading(day, reading), installation.register, before, None, [], rules):
        raise UnableToRecordRead(f"The final reading {doubt}")
    _reject(list(live.filter(date__gte=day).values_list("pk", flat=True)), by, "Replaced by the closing read.")
    installation.reads.create(date=day, reading=reading, type=Type.CLOSING, status=Status.ACCEPTED, entered_by=by)


def _reject(ids: list[int], by: User | None, note: str) -> None:
    Read.objects.filter(pk__in=ids).update(
        status=Status.REJECTED, reviewed_by=by, reviewed_at=timezone.now(), review_note=note
    )


def _recheck(account_id: int, utility: Utility) -> None:
    _check_accounts([account_id], utility.rules.reads)
    billing_inputs_changed(utility_id=utility.pk)


@transaction.atomic
def correct_read(*, read: Read, reading: int, reason: str, by: User | None = None) -> Read:
    """Put right a read that has been billed on. Its bills stand until they are rebilled."""
    account, installation = lock_account(read.installation.account), read.installation
    read.refresh_from_db()
    if read.status != Status.ACCEPTED or read.type == Type.ESTIMATED:
        raise UnableToRecordRead("Only an accepted read of the meter itself can be corrected.")
    check_fits(reading, installation.dials, installation.meter.number)
    trusted = installation.reads.filter(status=Status.ACCEPTED).exclude(type=Type.ESTIMATED).order_by("date")
    chain = [
        trusted.filter(date__lt=read.date).last(),
        Read(date=read.date, reading=reading),
        trusted.filter(date__gt=read.date).first(),
    ]
    for earlier, later in pairwise(filter(None, chain)):
        if doubt := metering.doubt(
            later.as_reading, installation.register, earlier.as_reading, None, [], account.utility.rules.reads
        ):
            raise UnableToRecordRead(doubt)
    _reject([read.pk], by, f"Corrected: {reason}"[:300])
    right = installation.reads.create(
        date=read.date, reading=reading, type=read.type, status=Status.ACCEPTED, entered_by=by
    )
    _recheck(account.pk, account.utility)
    return right
