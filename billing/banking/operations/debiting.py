"""Putting debits into a file for the bank, and posting them on the day that they settle."""

import string
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime

from django.db import transaction
from django.http import Http404, HttpResponse
from django.utils import timezone

from accounts.queries import lock_account_ids
from billing.banking.formats import nacha
from billing.banking.formats.nacha import LARGEST_ENTRY
from billing.banking.models import Debit, DebitFile, Origination
from billing.banking.operations.authorizing import UnableToDebit
from billing.banking.queries import under_way
from billing.ledger.daily_tasks import DailyTask
from billing.ledger.items import replay
from billing.ledger.queries import movements
from billing.payments.models import Payment
from billing.payments.operations.receiving import NewPayment, store_payments
from tariffs.models import Utility
from utilitybo.batches import in_batches
from utilitybo.db import update_rows
from utilitybo.models import User
from utilitybo.money import total
from utilitybo.periods import DAY
from utilitybo.security.encryption import seal, unseal
from utilitybo.workdays import banking_day

Status = Debit.Status
_MODIFIERS = string.ascii_uppercase + string.digits


def _trim(debits: Sequence[Debit]) -> None:
    """Cut each bill's debit to what is still unpaid, counting the money that is already on its way."""
    ids = {debit.account_id for debit in debits}
    entries, coming = movements(ids), under_way(ids)
    for debit in debits:
        if bill := debit.bill:
            unpaid = total(
                item.open for item in replay(entries[debit.account_id]).unpaid if item.entry.id <= bill.entry_id
            )
            amount = min(debit.amount, unpaid - coming[debit.account_id])
            if bill.cancellation_id or amount <= 0:
                debit.status, debit.note = (
                    Status.DROPPED,
                    "The bill was canceled" if bill.cancellation_id else "Already paid",
                )
            elif amount > LARGEST_ENTRY:
                debit.status, debit.note = Status.DROPPED, "Too large for a bank debit"
            else:
                debit.amount = amount
                coming[debit.account_id] += amount


def _gather(utility: Utility, effective: date) -> list[Debit]:
    due = Debit.objects.filter(account__utility=utility, status=Status.SCHEDULED, date__lte=effective)
    debits = []
    for ids in in_batches(sorted(set(due.values_list("account", flat=True))), 500):
        lock_account_ids(ids)
        found = due.filter(account__in=ids).select_related("account", "authorization", "bill").defer("bill__printed")
        _trim(batch := list(found.order_by("id")))
        debits += batch
    return debits


def _item(debit: Debit) -> nacha.Item:
    given = debit.authorization
    return nacha.Item(
        given.entry_class,
        given.routing,
        unseal(given.sealed_number),
        debit.amount,
        debit.account.number,
        given.holder,
        debit.trace,
        given.savings,
        given.recurring,
    )


def _next_trace(bank: Origination) -> str:
    bank.entries_sent += 1
    return f"{bank.routing[:8]}{bank.entries_sent % 10**7:07}"


def _text(bank: Origination, file: DebitFile, debits: Sequence[Debit]) -> str:
    items, name = [_item(debit) for debit in debits], bank.utility.name
    if bank.balanced:
        left = file.total
        while left:
            part, number = min(left, LARGEST_ENTRY), unseal(bank.sealed_number)
            items.append(nacha.Item("CCD", bank.routing, number, part, "", name, _next_trace(bank), credit=True))
            left -= part
    if (earlier := bank.utility.debit_files.filter(date=file.date).count()) >= len(_MODIFIERS):
        raise UnableToDebit(f"A bank takes at most {len(_MODIFIERS)} files a day.")
    return nacha.write(
        nacha.Originator(name, bank.company_id, bank.origin, bank.bank_name, bank.routing),
        items,
        made_at=datetime.combine(file.date, timezone.localtime().time()),
        modifier=_MODIFIERS[earlier],
        effective=file.effective_on,
    )


def make_debit_file(*, utility: Utility, day: date, by: User | None = None) -> DebitFile:
    """Gather what is due by the next banking day into a NACHA file. Each debit goes into one file only."""
    effective = banking_day(day + DAY)
    with transaction.atomic():
        if (bank := Origination.objects.select_for_update().filter(utility=utility).first()) is None:
            raise UnableToDebit(f"The bank of {utility} is not set up.")
        debits = _gather(utility, effective)
        going = sorted(
            (each for each in debits if each.status == Status.SCHEDULED),
            key=lambda each: each.authorization.entry_class,
        )
        file = DebitFile(utility=utility, date=day, effective_on=effective, count=len(going), made_by=by)
        if going:
            for debit in going:
                debit.status, debit.trace, debit.next_on = Status.SENT, _next_trace(bank), effective
            file.total = total(debit.amount for debit in going)
            file.sealed_text = seal(_text(bank, file, going))
            file.save()
            Origination.objects.filter(pk=bank.pk).update(entries_sent=bank.entries_sent)
            for debit in going:
                debit.file = file
        update_rows(Debit, debits, ["status", "note", "amount", "trace", "next_on", "file"])
    if not going:
        raise UnableToDebit(f"No debit is due by {effective}.")
    return file


@transaction.atomic
def withdraw_file(*, file: DebitFile) -> DebitFile:
    """For a file that the bank refused, or never got. Its debits go into the next one."""
    lock_account_ids(file.debits.values_list("account", flat=True))
    if file.debits.filter(status=Status.SENT).count() != file.count:
        raise UnableToDebit("Its payments have been posted, or it is already withdrawn. Void each payment instead.")
    file.debits.exclude(authorization__ends=None).update(
        status=Status.DROPPED, note="Its authorization has ended", next_on=None
    )
    file.debits.filter(status=Status.SENT).update(status=Status.SCHEDULED, file=None, trace="", next_on=None)
    file.withdrawn_at, file.sealed_text = timezone.now(), ""
    file.save()
    return file


def post_debits(utility: Utility, debits: list[Debit], day: date | None = None) -> Counter[str]:
    """A customer is credited from the day that the debit was due, however late its file was made."""
    payments = [
        NewPayment(each.account.number, each.date, each.amount, each.trace, Payment.Method.BANK, banked_on=each.next_on)
        for each in debits
    ]
    for debit, outcome in zip(debits, store_payments(utility=utility, payments=payments), strict=True):
        debit.status, debit.payment, debit.next_on = Status.POSTED, outcome.record, None
    update_rows(Debit, debits, ["status", "payment", "next_on"])
    return Counter({"bank payment": len(debits)})


DEBITS = DailyTask(Debit.objects.all, post_debits)


def file_response(file: DebitFile) -> HttpResponse:
    """The caller has checked who is asking."""
    if file.withdrawn_at:
        raise Http404("This file was withdrawn.")
    disposition = f'attachment; filename="{file.utility.code}-{file.date}-{file.pk}.ach"'
    headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
    return HttpResponse(unseal(file.sealed_text), content_type="text/plain", headers=headers)
