"""A mailing's pieces, each of which goes in one envelope, and their PDFs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from billing.bills.documents import pdfs_of
from billing.letters.models import Letter
from billing.letters.writing import letters_pdf
from billing.plans.models import SummaryStatement
from billing.plans.statements import summary_pdf
from billing.printing.models import Mailing
from billing.printing.queries import paper_bills

# The kinds of piece, as the manifest names them.
BILL = "bill"
LETTER = "letter"
SUMMARY = "summary"

_ZIP_CODE_AT_THE_END = re.compile(r"\b\d{5}(-\d{4})?\s*$")


@dataclass(frozen=True, slots=True)
class Piece:
    kind: str
    record_id: int
    # Empty for a summary statement, which covers many.
    account_number: str
    name: str
    address: Sequence[str]

    @property
    def zip_code(self) -> str:
        match = _ZIP_CODE_AT_THE_END.search(self.address[-1])
        return match[0].strip() if match else ""


def pieces_of(mailing: Mailing) -> list[Piece]:
    """In ZIP order, with one account's pieces together. Each goes to the address that is printed on it."""
    pieces = []
    columns = ("pk", "account__number", "printed__name", "printed__mail_to")
    for kind, records in ((BILL, paper_bills(mailing.run)), (LETTER, mailing.letters.all())):
        for record_id, account_number, name, address in records.values_list(*columns).iterator():
            # SQLite hands back a name that is all digits as a number.
            pieces.append(Piece(kind, record_id, account_number, name=str(name), address=address))
    for record_id, customer in mailing.statements.values_list("pk", "group__plan__customer"):
        name, *address = customer.splitlines()
        pieces.append(Piece(SUMMARY, record_id, account_number="", name=name, address=address))
    return sorted(pieces, key=lambda piece: (piece.zip_code, piece.account_number, piece.kind, piece.record_id))


def pdfs_for(pieces: Sequence[Piece]) -> Iterator[bytes]:
    """Each piece's PDF, in their order."""
    bill_pdfs = pdfs_of([piece.record_id for piece in pieces if piece.kind == BILL])
    letters = Letter.objects.in_bulk([piece.record_id for piece in pieces if piece.kind == LETTER])
    for piece in pieces:
        if piece.kind == BILL:
            yield bill_pdfs[piece.record_id]
        elif piece.kind == LETTER:
            yield letters_pdf([letters[piece.record_id]])
        else:
            yield summary_pdf(SummaryStatement.objects.get(pk=piece.record_id))
