"""A person's word on a read: accepting, rejecting or correcting it."""

from itertools import pairwise

from django.db import transaction
from django.utils import timezone

from accounts import metering
from accounts.models import Read
from accounts.operations.corrections import record_correction
from accounts.operations.reads.checks import (
    ENTERED_TYPES,
    UnableToRecordRead,
    check_again,
    check_fits,
    last_trusted,
    mark_rejected,
    trusted_reads,
    units_implied,
)
from accounts.queries import lock_account
from tariffs.rules import ReadRules
from utilitybo.models import User


@transaction.atomic
def accept_read(*, read: Read, by: User, note: str) -> Read:
    """Accept a held read on a person's word. A lower one then counts as a rollover.

    The account's other held reads are judged again. Refuses a read that is not held, or that does not fall between
    the accepted reads on either side.
    """
    account = lock_account(read.installation.account)
    read.refresh_from_db()
    if read.status != Read.Status.HELD:
        raise UnableToRecordRead(f"Only a held read can be accepted, and this one is {read.status}.")
    _check_falls_between(read)
    read.status = Read.Status.ACCEPTED
    read.reviewed_by = by
    read.reviewed_at = timezone.now()
    read.review_note = note
    read.save()
    check_again(account)
    return read


def _check_falls_between(read: Read) -> None:
    installation = read.installation
    after = trusted_reads(installation).filter(date__gt=read.date).order_by("date").first()
    if after is None:
        return
    before = last_trusted(installation, read.date)
    if units_implied(read) > installation.register.advance([before.reading, after.reading]):
        raise UnableToRecordRead(f"It does not fall between the accepted reads {before} and {after}.")


@transaction.atomic
def reject_read(*, read: Read, by: User, note: str) -> Read:
    """Set a wrong read aside, and judge the account's held reads again.

    Refuses a meter's opening or closing read, and an accepted read that has been billed on.
    """
    account = lock_account(read.installation.account)
    read.refresh_from_db()
    if read.status == Read.Status.REJECTED:
        raise UnableToRecordRead("This read is already rejected.")
    if read.type not in ENTERED_TYPES:
        raise UnableToRecordRead(
            f"A meter's {read.type} read cannot be rejected. Correct the meter on its account's page."
        )
    if read.status == Read.Status.ACCEPTED and account.billed_through and read.date <= account.billed_through:
        raise UnableToRecordRead(
            f"The account is billed through {account.billed_through}, so its bills rest on this read. Correct it."
        )
    mark_rejected([read.pk], by, note)
    check_again(account)
    read.refresh_from_db()
    return read


@transaction.atomic
def correct_read(*, read: Read, reading: int, reason: str, by: User | None = None) -> Read:
    """Reject an accepted read, even one that has been billed on, and return the right one that takes its place.

    Its bills stand until they are rebilled. Refuses an estimate, and a reading that would make the meter run backward.
    """
    account = lock_account(read.installation.account)
    installation = read.installation
    read.refresh_from_db()
    if read.status != Read.Status.ACCEPTED or read.type == Read.Type.ESTIMATED:
        raise UnableToRecordRead("Only an accepted read of the meter itself can be corrected.")
    check_fits(reading, installation.dials, installation.meter.number)
    right_read = Read(
        installation=installation,
        date=read.date,
        reading=reading,
        type=read.type,
        status=Read.Status.ACCEPTED,
        entered_by=by,
    )
    _check_runs_forward(right_read, account.utility.rules.reads)
    mark_rejected([read.pk], by, f"Corrected: {reason}"[:300])
    right_read.save()
    check_again(account)
    what = f"The read of {installation} on {read.date} was corrected from {read.reading} to {reading}"
    record_correction(account=account, what=what, reason=reason, since=read.date, by=by)
    return right_read


def _check_runs_forward(read: Read, rules: ReadRules) -> None:
    """From the trusted read before to this one, and from this one to the next, the meter must advance or roll over."""
    trusted = trusted_reads(read.installation).order_by("date")
    before = trusted.filter(date__lt=read.date).last()
    after = trusted.filter(date__gt=read.date).first()
    readings = [neighbor.as_reading for neighbor in (before, read, after) if neighbor]
    for earlier, later in pairwise(readings):
        doubt = metering.doubt(
            later, read.installation.register, before=earlier, after=None, earlier_daily_use=[], rules=rules
        )
        if doubt:
            raise UnableToRecordRead(doubt)
