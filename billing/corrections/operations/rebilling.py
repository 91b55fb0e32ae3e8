"""Cancel and rebill. Each job takes one batch of accounts, and the rebill's own row says where the next starts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F

from accounts.models import Account
from accounts.queries import lock_account_ids
from billing.arrears.models import Arrangement
from billing.arrears.operations.safeguards import arrange_payments
from billing.bills.billing_inputs import BillingInputs
from billing.bills.drafting import AccountDrafts, DraftBill
from billing.bills.models import Bill, BillLine
from billing.bills.operations.issuing import issue_bills
from billing.bills.planning.remeasuring import remeasure
from billing.bills.repricing import Issued, load_issued
from billing.bills.statements import load_statements
from billing.corrections.models import Difference, Rebill
from billing.ledger.queries import check_open
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import load_book
from utilitybo import jobs
from utilitybo.batches import grouped
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, total
from utilitybo.periods import LATEST, add_months

Status = Rebill.Status
ADVANCE = "billing.corrections.tasks.advance_rebill"


class UnableToRebill(Refusal):
    pass


@transaction.atomic
def start_rebill(
    *,
    utility: Utility,
    since: date,
    reason: str,
    day: date,
    account: Account | None = None,
    bill: Bill | None = None,
    by: User | None = None,
) -> Rebill:
    """Start the preview: each bill closing on or after a date, against what it should be. Nothing is changed."""
    check_open(utility, day)
    if not 0 < len(reason.strip()) <= 200:
        raise UnableToRebill("Give a reason, of at most 200 characters. It is printed on the corrected bills.")
    if account and account.utility_id != utility.pk:
        raise UnableToRebill(f"Account {account.number} belongs to another utility.")
    rebill = utility.rebills.create(since=since, reason=reason, date=day, account=account, bill=bill, started_by=by)
    jobs.enqueue(ADVANCE, rebill.pk)
    return rebill


def rebill_account(*, account: Account, since: date, reason: str, day: date, by: User | None = None) -> Rebill:
    """`start_rebill`, for one account."""
    return start_rebill(utility=account.utility, account=account, since=since, reason=reason, day=day, by=by)


def rebill_bill(*, bill: Bill, reason: str, day: date, by: User | None = None) -> Rebill:
    """`start_rebill`, for one live bill."""
    if bill.cancellation_id:
        raise UnableToRebill("This bill is already canceled.")
    return start_rebill(
        utility=bill.utility, account=bill.account, bill=bill, since=bill.ends, reason=reason, day=day, by=by
    )


@transaction.atomic
def confirm_rebill(*, rebill: Rebill, day: date, by: User | None = None) -> Rebill:
    """Cancel and reissue the bills that the preview found."""
    check_open(rebill.utility, day)
    ready = Rebill.objects.filter(pk=rebill.pk, status=Status.READY)
    if not ready.update(status=Status.REBILLING, reached=0, date=day, started_by=by):
        raise UnableToRebill("This rebill is not waiting to be confirmed.")
    jobs.enqueue(ADVANCE, rebill.pk)
    return Rebill.objects.get(pk=rebill.pk)


def resume_rebill(*, rebill: Rebill) -> Rebill:
    """Carry on from the last batch that a rebill finished."""
    Rebill.objects.filter(pk=rebill.pk).update(error="")
    jobs.enqueue(ADVANCE, rebill.pk)
    return rebill


def _by_line(lines: Iterable[Any]) -> dict[str, Decimal]:
    return {code: total(line.amount for line in same) for code, same in grouped(lines, lambda line: line.code).items()}


def _compare(
    rebill: Rebill, issued: Issued, billed: Sequence[BillLine], book: rating.Book
) -> tuple[Difference, DraftBill | None] | None:
    bill = issued.bill
    found = Difference(rebill=rebill, bill=bill, therms=bill.therms, charges=bill.charges, lines=[])
    try:
        draft = issued.price(book)
    except rating.CannotPrice as refusal:
        found.left_because = f"It cannot be priced. {refusal}"
        return found, None
    before, after = _by_line(billed), _by_line(draft.priced.lines)
    names = {line.code: line.description for line in (*billed, *draft.priced.lines)}  # type: ignore[attr-defined]
    found.lines = [[name, before.get(code, ZERO), after.get(code, ZERO)] for code, name in names.items()]
    if bill.therms == draft.priced.therms and all(old == new for _, old, new in found.lines):
        return None
    found.therms, found.charges = draft.priced.therms, draft.priced.total
    found.confidential = bill.confidential or any(line.confidential for line in draft.priced.lines)
    months = book.rules.corrections.backbill_months
    if found.charges > bill.charges and bill.ends <= add_months(rebill.date, -months):
        found.left_because = f"An undercharge is not billed after {months} months."
    return found, None if found.left_because else draft


def _differences(rebill: Rebill, ids: list[int]) -> list[tuple[Difference, BillingInputs, DraftBill | None]]:
    book, found = load_book(rebill.utility), []
    issued = load_issued(ids, book, rebill.since, rebill.bill.ends if rebill.bill else LATEST)
    lines = grouped(BillLine.objects.filter(bill__in=[each.bill for each in issued]), lambda line: line.bill_id)
    for same in grouped(issued, lambda each: each.bill.account_id).values():
        situation = same[0].inputs.situation
        measured = {bill.bill_id: bill for bill in remeasure(situation.meters, situation.bills)}
        for each in same:
            if compared := _compare(rebill, replace(each, planned=measured[each.bill.pk]), lines[each.bill.pk], book):
                found.append((compared[0], each.inputs, compared[1]))
    return found


def _reissue(rebill: Rebill, ids: list[int]) -> None:
    lock_account_ids(ids)
    previewed = rebill.differences.filter(bill__account__in=ids)
    wanted, standing = set(previewed.values_list("bill", flat=True)), load_statements(ids, rebill.date)
    found = [each for each in _differences(rebill, ids) if each[0].bill_id in wanted]
    drafted: dict[int, AccountDrafts] = {}
    for difference, inputs, draft in found:
        pk = inputs.account.pk
        if draft and rebill.date < standing[pk].last_date:
            difference.left_because = f"The account's last bill is dated {standing[pk].last_date}, which is later."
        elif draft:
            drafted[pk] = AccountDrafts(inputs, [*(drafted[pk].drafts if pk in drafted else ()), draft])
    bills = issue_bills(
        rebill.utility, list(drafted.values()), standing, day=rebill.date, reason=rebill.reason, by=rebill.started_by
    )
    replacements = {bill.replaces_id: bill for bill in bills}
    for difference, _, _ in found:
        difference.replacement = replacements.get(difference.bill_id)
    previewed.delete()
    Difference.objects.bulk_create(difference for difference, _, _ in found)


@transaction.atomic
def advance_rebill(*, rebill_id: int) -> bool:
    """Deal with the next batch, and say whether there may be more."""
    rebill = Rebill.objects.select_for_update().get(pk=rebill_id)
    if not rebill.is_busy:
        return False
    previewing = rebill.status == Status.PREVIEWING
    accounts = rebill.utility.accounts.filter(pk__gt=rebill.reached, billed_through__gte=rebill.since)
    accounts = accounts.filter(pk=rebill.account_id) if rebill.account_id else accounts
    accounts = accounts if previewing else accounts.filter(pk__in=rebill.differences.values("bill__account"))
    ids = list(accounts.order_by("id").values_list("id", flat=True)[: settings.BATCH_SIZE])
    if not ids:
        rebill.status = Status.READY if previewing else Status.DONE
    elif previewing:
        Difference.objects.bulk_create(difference for difference, _, _ in _differences(rebill, ids))
    else:
        _reissue(rebill, ids)
    rebill.reached, rebill.error = max(ids, default=0), ""
    rebill.save()
    return rebill.is_busy


@transaction.atomic
def spread_backbill(*, difference: Difference, day: date, by: User | None = None) -> Arrangement:
    """Let the customer pay over as many months as were back-billed."""
    account = difference.bill.account
    raised = difference.rebill.differences.filter(bill__account=account, replacement__charges__gt=F("bill__charges"))
    if not (difference.replacement and (months := raised.count())):
        raise UnableToRebill("Nothing has been back-billed on this account.")
    first_due = max(difference.replacement.due_on, day)
    return arrange_payments(
        account=account, instalments=months, first_due=first_due, day=day, note=str(difference.rebill), by=by
    )
