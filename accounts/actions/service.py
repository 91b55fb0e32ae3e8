"""What staff and programs can do to open an account, change its particulars and leave a note on it."""

from dataclasses import replace

from accounts.inputs.meters import new_meter
from accounts.inputs.service import NoteInput, OpeningInput, ParticularsInput, new_account
from accounts.models import Account, Note
from accounts.operations import notes, opening
from accounts.queries import next_account_number
from utilitybo.actions import Given, list_action, record_action

CHANGE_ACCOUNT = "accounts.change_account"


@list_action(OpeningInput, "accounts.add_account")
def open_account(given: Given) -> Account:
    """Open an account."""
    utility = given["utility"]
    new = replace(
        new_account(given),
        number=given["number"] or next_account_number(utility),
        mailing_address=given["mailing_address"],
        meter=new_meter(given["meter"]) if "meter" in given else None,
    )
    return opening.open_account(utility=utility, new=new, by=given.user)


@record_action(ParticularsInput, CHANGE_ACCOUNT)
def change_particulars(account: Account, given: Given) -> Account:
    """Change how an account's bills and notices are sent. What is left out stays as it is."""
    names = ["mailing_address", "third_party", "paperless", "language"]
    changes = {name: given[name] for name in names if name in given}
    return opening.change_particulars(account=account, **changes)


@record_action(NoteInput, "accounts.add_note", record_field="account")
def add_note(account: Account, given: Given) -> Note:
    """Leave a note on an account."""
    return notes.add_note(account=account, text=given["text"], day=given["day"], by=given.user)
