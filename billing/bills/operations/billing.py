"""Billing a set of accounts, and keeping the queue of those that are held."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from accounts.models import Account
from accounts.queries import lock_accounts
from billing.bills.billing_inputs import BillingInputs, load_billing_inputs
from billing.bills.drafting import AccountDrafts, draft_bills
from billing.bills.models import Bill, BillRun, Hold
from billing.bills.operations.issuing import issue_bills
from billing.bills.planning.facts import Cause, Held
from billing.bills.statements import load_statements
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import load_book
from utilitybo.batches import in_batches
from utilitybo.errors import Refusal
from utilitybo.models import User

logger = logging.getLogger(__name__)


@transaction.atomic
def bill_accounts(
    *,
    utility: Utility,
    account_ids: Sequence[int],
    day: date,
    run: BillRun | None = None,
    dry_run: bool = False,
    by: User | None = None,
) -> list[AccountDrafts]:
    """Issue whatever these accounts are due, in a fixed number of queries. A held account does not stop the rest."""
    accounts = lock_accounts(Account.objects.filter(utility=utility, pk__in=account_ids))
    book = load_book(utility)
    drafted = _draft_all(accounts, book, day)
    standing = load_statements([each.inputs.account.pk for each in drafted if each.drafts], day)
    for place, each in enumerate(drafted):
        if each.drafts and day < (last := standing[each.inputs.account.pk].last_date):
            reason = f"Its last bill is dated {last}, so the next cannot be dated {day}."
            drafted[place] = replace(each, drafts=(), held=Held(Cause.OTHER, reason))
    if not dry_run:
        issue_bills(utility, [each for each in drafted if each.drafts], standing, day=day, run=run, by=by)
        _record_holds(drafted, day)
    return drafted


@transaction.atomic
def bill_account(*, account: Account, day: date, by: User | None = None) -> list[Bill]:
    """Issue what one account is due, or say why nothing is."""
    [drafted] = bill_accounts(utility=account.utility, account_ids=[account.pk], day=day, by=by)
    if not drafted.drafts:
        raise Refusal(str(drafted.held or "No bill is due: the next period has not ended, or may still get its read."))
    return list(account.bills.order_by("-sequence")[: len(drafted.drafts)])[::-1]


def _draft_all(accounts: Sequence[Account], book: rating.Book, day: date) -> list[AccountDrafts]:
    """Few accounts need their history, for an estimate or to settle one, so only those are loaded again with it."""
    found, again = {}, []
    for inputs in load_billing_inputs(accounts, book, brief=True):
        drafted = _draft(inputs, book, day) if all(bill.is_firm for bill in inputs.situation.bills) else None
        if drafted and not drafted.held and all(draft.planned.is_firm for draft in drafted.drafts):
            found[inputs.account.pk] = drafted
        else:
            again.append(inputs.account)
    found |= {each.account.pk: _draft(each, book, day) for each in (load_billing_inputs(again, book) if again else ())}
    return [found[account.pk] for account in accounts]


def _draft(inputs: BillingInputs, book: rating.Book, day: date) -> AccountDrafts:
    try:
        return draft_bills(inputs, book, day)
    except Exception as error:
        logger.exception("Account %s could not be billed.", inputs.account.number)
        return AccountDrafts(inputs, (), Held(Cause.OTHER, f"Billing met a fault, which is in the log: {error!r}"))


def _record_holds(drafted: Sequence[AccountDrafts], day: date) -> None:
    found = Hold.objects.filter(account__in=[each.inputs.account for each in drafted], cleared_at=None)
    open_holds = {hold.account_id: hold for hold in found}
    new, changed = [], []
    for each in drafted:
        hold = open_holds.get(each.inputs.account.pk)
        if hold is None:
            if each.held:
                reason = str(each.held)
                new.append(
                    Hold(account=each.inputs.account, cause=each.held.cause, reason=reason, since=day, run_date=day)
                )
        elif day >= hold.run_date:  # A run for an earlier date never reached the cause.
            if each.held:
                hold.cause, hold.reason, hold.run_date = each.held.cause, str(each.held), day
            else:
                hold.cleared_at = timezone.now()
            changed.append(hold)
    Hold.objects.bulk_create(new)
    Hold.objects.bulk_update(changed, ["cause", "reason", "run_date", "cleared_at"])


def review_holds(*, utility: Utility) -> None:
    """Clear each hold whose cause is gone. The account is then billed by the next run."""
    holds = Hold.objects.filter(account__utility=utility, cleared_at=None).exclude(cause=Cause.OTHER)
    for day in set(holds.values_list("run_date", flat=True)):
        ids = list(holds.filter(run_date=day).values_list("account_id", flat=True))
        for batch in in_batches(ids, settings.BATCH_SIZE):
            with transaction.atomic():
                _record_holds(bill_accounts(utility=utility, account_ids=batch, day=day, dry_run=True), day)
