from datetime import date

from accounts.models import Account, Note
from utilitybo.models import User


def add_note(*, account: Account, text: str, day: date, by: User | None = None) -> Note:
    return account.notes.create(text=text, date=day, written_by=by)
