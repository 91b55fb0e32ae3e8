"""Notes that staff leave on an account."""

from datetime import date

from accounts.models import Account, Note
from utilitybo.models import User


def add_note(*, account: Account, text: str, day: date, by: User | None = None) -> Note:
    """Leave a note on an account, open or closed. Nothing follows from it."""
    return account.notes.create(text=text, date=day, written_by=by)
