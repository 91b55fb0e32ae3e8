"""What staff and programs can do with accounts, their agreements, their meters and their reads."""

from dataclasses import replace

from accounts import inputs
from accounts.conditions import IS_OPEN
from accounts.models import Account, Note, Read, ServiceAgreement
from accounts.operations import agreements, meters, notes, opening, reads
from accounts.queries import installed_meter, next_account_number
from utilitybo.actions import Condition, Given, Reason, list_action, record_action
from utilitybo.errors import Refusal

CHANGE_ACCOUNT = "accounts.change_account"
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


@list_action(inputs.OpeningInput, "accounts.add_account")
def open_account(given: Given) -> Account:
    """Open an account."""
    utility = given["utility"]
    new = replace(
        inputs.new_account(given),
        number=given["number"] or next_account_number(utility),
        mailing_address=given["mailing_address"],
        meter=inputs.new_meter(given["meter"]) if "meter" in given else None,
    )
    return opening.open_account(utility=utility, new=new, by=given.user)


@record_action(inputs.ParticularsInput, CHANGE_ACCOUNT)
def change_particulars(account: Account, given: Given) -> Account:
    """Change how an account's bills and notices are sent. What is left out stays as it is."""
    names = ["mailing_address", "third_party", "paperless", "language"]
    changes = {name: given[name] for name in names if name in given}
    return opening.change_particulars(account=account, **changes)


@record_action(inputs.EndInput, CHANGE_ACCOUNT)
def end_service(account: Account, given: Given) -> Account:
    """End service without an order. The next bill is the final one."""
    return opening.end_service(account=account, day=given["day"], readings=given["readings"], by=given.user)


@record_action(inputs.NoteInput, "accounts.add_note", record_field="account")
def add_note(account: Account, given: Given) -> Note:
    """Leave a note on an account."""
    return notes.add_note(account=account, text=given["text"], day=given["day"], by=given.user)


# It has no condition, as a program may correct the agreement of an account that has since closed.
@record_action(inputs.AgreementChangeInput, "accounts.add_serviceagreement")
def change_agreement(account: Account, given: Given) -> ServiceAgreement:
    """Put the account on another schedule, or other terms."""
    return agreements.change_agreement(
        account=account,
        starts=given["starts"],
        new=inputs.new_agreement(account.utility, given),
        reason=given["reason"],
        customer_class=given["customer_class"],
        correcting=given["correcting"],
        by=given.user,
    )


@record_action(inputs.MeterChangeInput, CHANGE_INSTALLATION)
def change_meters(account: Account, given: Given) -> None:
    """Exchange a meter; with only `new`, add one; with only `old`, remove one."""
    old = given["old"]
    new = given["new"]
    if old and new:
        meters.exchange_meter(
            installation=installed_meter(account, old["number"]),
            final_reading=old["reading"],
            meter=inputs.new_meter(new),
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
        meters.add_meter(account=account, meter=inputs.new_meter(new), day=given["day"], by=given.user)
    else:
        raise Refusal("Give the old meter, the new one, or both.")


@record_action(inputs.MeterCorrectionInput, CHANGE_INSTALLATION, when=IS_OPEN)
def correct_meter(account: Account, given: Given) -> None:
    """Put right what was entered when one of an account's meters went in."""
    meters.correct_meter(
        installation=given["installation"],
        reading=given["reading"],
        register=inputs.new_register(given),
        billed=given["billed"],
        by=given.user,
    )


def _new_read(meter: str, values: inputs.Values) -> reads.NewRead:
    return reads.NewRead(meter=meter, date=values["day"], reading=values["reading"], type=values["type"])


@list_action(inputs.ReadInput, ADD_READ)
def enter_read(given: Given) -> Read:
    """Enter a read. It is accepted or held at once; the same read again returns the stored one."""
    new = _new_read(given["meter"], given)
    return reads.record_read(utility=given["utility"], new=new, today=given.today, by=given.user)


@record_action(inputs.AccountReadInput, ADD_READ, when=IS_OPEN)
def enter_account_read(account: Account, given: Given) -> Read:
    """Enter a read of one of an account's meters."""
    new = _new_read(given["installation"].meter.number, given)
    return reads.record_read(utility=account.utility, new=new, today=given.today, by=given.user)


@list_action(inputs.BulkReadsInput, ADD_READ)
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


@record_action(inputs.ReadCorrectionInput, CHANGE_READ, when=READ_IS_ACCEPTED)
def correct_read(read: Read, given: Given) -> Read:
    """Put right a read that has been billed on. Its bills stand until they are rebilled."""
    return reads.correct_read(read=read, reading=given["reading"], reason=given["reason"], by=given.user)
