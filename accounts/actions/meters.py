"""What staff and programs can do with meters and reads."""

from accounts.conditions import IS_OPEN
from accounts.inputs.base import Values
from accounts.inputs.meters import (
    AccountReadInput,
    BulkReadsInput,
    MeterChangeInput,
    MeterCorrectionInput,
    ReadCorrectionInput,
    ReadInput,
    new_meter,
    new_register,
)
from accounts.models import Account, Read
from accounts.operations import meters, reads
from accounts.queries import installed_meter
from utilitybo.actions import Condition, Given, Reason, list_action, record_action
from utilitybo.errors import Refusal

CHANGE_INSTALLATION = "accounts.change_installation"
ADD_READ = "accounts.add_read"
CHANGE_READ = "accounts.change_read"

READ_IS_HELD = Condition(lambda read: read.status == Read.Status.HELD, "Only a held read can be accepted.")
READ_IS_ACCEPTED = Condition(
    lambda read: read.status == Read.Status.ACCEPTED, "Only an accepted read of the meter itself can be corrected."
)
READ_CAN_BE_REJECTED = Condition(
    lambda read: read.can_be_rejected,
    "This read is already rejected, or is a meter's opening or closing read, which can only be corrected.",
)


@record_action(MeterChangeInput, CHANGE_INSTALLATION)
def change_meters(account: Account, given: Given) -> None:
    """Exchange a meter; with only `new`, add one; with only `old`, remove one."""
    old = given["old"]
    new = given["new"]
    if old and new:
        meters.exchange_meter(
            installation=installed_meter(account, old["number"]),
            final_reading=old["reading"],
            meter=new_meter(new),
            day=given["day"],
            by=given.user,
        )
    elif old:
        meters.remove_meter(
            installation=installed_meter(account, old["number"]),
            final_reading=old["reading"],
            day=given["day"],
            by=given.user,
        )
    elif new:
        meters.add_meter(account=account, meter=new_meter(new), day=given["day"], by=given.user)
    else:
        raise Refusal("Give the old meter, the new one, or both.")


@record_action(MeterCorrectionInput, CHANGE_INSTALLATION, when=IS_OPEN)
def correct_meter(account: Account, given: Given) -> None:
    """Put right what was entered when one of an account's meters went in."""
    meters.correct_meter(
        installation=given["installation"],
        reading=given["reading"],
        register=new_register(given),
        billed=given["billed"],
        by=given.user,
    )


def _new_read(meter: str, values: Values) -> reads.NewRead:
    return reads.NewRead(meter=meter, date=values["day"], reading=values["reading"], type=values["type"])


@list_action(ReadInput, ADD_READ)
def enter_read(given: Given) -> Read:
    """Enter a read. It is accepted or held at once; the same read again returns the stored one."""
    new = _new_read(given["meter"], given)
    return reads.record_read(utility=given["utility"], new=new, today=given.today, by=given.user)


@record_action(AccountReadInput, ADD_READ, when=IS_OPEN)
def enter_account_read(account: Account, given: Given) -> Read:
    """Enter a read of one of an account's meters."""
    new = _new_read(given["installation"].meter.number, given)
    return reads.record_read(utility=account.utility, new=new, today=given.today, by=given.user)


@list_action(BulkReadsInput, ADD_READ)
def enter_reads(given: Given) -> list[int]:
    """Enter many reads. One bad one stores nothing, and each bad one is named."""
    new_reads = [_new_read(line["meter"], line) for line in given["reads"]]
    return reads.record_reads(utility=given["utility"], reads=new_reads, today=given.today, by=given.user)


@record_action(Reason, CHANGE_READ, when=READ_IS_HELD)
def accept_read(read: Read, given: Given) -> Read:
    """Accept a held read, so that it is billed. A lower one then counts as a rollover."""
    return reads.accept_read(read=read, note=given["reason"], by=given.user)


@record_action(Reason, CHANGE_READ, when=READ_CAN_BE_REJECTED)
def reject_read(read: Read, given: Given) -> Read:
    """Set aside a wrong read that has not been billed on."""
    return reads.reject_read(read=read, note=given["reason"], by=given.user)


@record_action(ReadCorrectionInput, CHANGE_READ, when=READ_IS_ACCEPTED, corrects=True)
def correct_read(read: Read, given: Given) -> Read:
    """Put right a read that has been billed on. Its bills stand until they are rebilled."""
    return reads.correct_read(read=read, reading=given["reading"], reason=given["reason"], by=given.user)
