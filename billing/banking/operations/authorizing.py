"""Recording whose bank account may be debited, and scheduling the debits."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from accounts.models import Account
from accounts.queries import lock_account
from billing.banking.formats.nacha import LARGEST_ENTRY, is_routing_number
from billing.banking.models import Authorization, Debit, Origination
from billing.banking.queries import under_way
from billing.bills.models import Bill
from billing.bills.queries import has_final_bill
from billing.ledger.models import Entry
from billing.ledger.queries import balance
from tariffs.models import Utility
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars
from utilitybo.security.encryption import seal

Status = Debit.Status


class UnableToDebit(Refusal):
    pass


def bank_fields(routing: str, number: str) -> dict[str, str]:
    routing, number = routing.replace(" ", ""), number.replace(" ", "")
    if not is_routing_number(routing):
        raise UnableToDebit(_("That is not a routing number. It is the first nine digits along the bottom of a check."))
    if not re.fullmatch(r"[0-9A-Za-z-]{4,17}", number):
        raise UnableToDebit(_("A bank account number has from 4 to 17 digits."))
    return {"routing": routing, "sealed_number": seal(number), "ending": number[-min(4, len(number) - 2) :]}


@transaction.atomic
def set_up_bank(
    *,
    utility: Utility,
    bank_name: str,
    routing: str,
    number: str,
    company_id: str,
    origin: str = "",
    balanced: bool = True,
) -> Origination:
    """Say where the utility's debits are paid in, or change it."""
    if not all(re.fullmatch(r"[0-9A-Za-z]{9,10}", each) for each in (company_id, origin or company_id)):
        raise UnableToDebit("A company ID or an immediate origin is nine or ten letters and digits.")
    given = {"bank_name": bank_name, "company_id": company_id, "origin": origin or company_id, "balanced": balanced}
    return Origination.objects.update_or_create(utility=utility, defaults=given | bank_fields(routing, number))[0]


def takes_debits(utility: Utility) -> bool:
    return Origination.objects.filter(utility=utility).exists()


def _authorize(account: Account, day: date, by: User | None, routing: str, number: str, **given: Any) -> Authorization:
    if not takes_debits(account.utility):
        raise UnableToDebit(f"{account.utility} takes no bank debits until its own bank is set up.")
    if not (given["evidence"].strip() and given["holder"].strip()):
        raise UnableToDebit("Say whose bank account it is, and how the debit was authorized.")
    return account.authorizations.create(given_on=day, recorded_by=by, **bank_fields(routing, number), **given)


@transaction.atomic
def start_autopay(
    *, account: Account, day: date, online: bool = False, by: User | None = None, **bank: Any
) -> Authorization:
    """It starts with the next bill. Debits that are already scheduled move to the new bank account."""
    account = lock_account(account)
    if has_final_bill(account):
        raise UnableToDebit(_("This account has had its final bill."))
    if old := account.authorizations.filter(recurring=True, ends=None).first():
        old.ends, old.why_ended = day, "Replaced"
        old.save()
    new = _authorize(account, day, by, recurring=True, online=online, **bank)
    account.debits.filter(status=Status.SCHEDULED, bill__isnull=False).update(authorization=new)
    Account.objects.filter(pk=account.pk).update(autopay=True)
    return new


@transaction.atomic
def end_authorization(*, authorization: Authorization, reason: str, day: date) -> Authorization:
    """Drop its scheduled debits. One that has gone to the bank cannot be called back."""
    lock_account(authorization.account)
    authorization.refresh_from_db()
    if authorization.ends:
        raise UnableToDebit(f"It ended on {authorization.ends}.")
    authorization.ends, authorization.why_ended = day, reason
    authorization.save()
    authorization.debits.filter(status=Status.SCHEDULED).update(status=Status.DROPPED, note=reason)
    if authorization.recurring:
        Account.objects.filter(pk=authorization.account_id).update(autopay=False)
    return authorization


@transaction.atomic
def pay_from_bank(
    *, account: Account, amount: Decimal, day: date, online: bool = False, by: User | None = None, **bank: Any
) -> Debit:
    """One payment. It goes in the next debit file, and counts from today."""
    account = lock_account(account)
    check_amount(amount)
    if account.debits.filter(bill=None, date=day, amount=amount).exclude(status=Status.DROPPED).exists():
        raise UnableToDebit(_("We already have a payment of this amount from you today."))
    owed = balance(account) - under_way([account.pk])[account.pk]
    if amount > (most := min(max(owed + account.utility.rules.payments.most_prepaid, ZERO), LARGEST_ENTRY)):
        raise UnableToDebit(_("The most that can be paid this way is %(most)s.") % {"most": dollars(most)})
    authorization = _authorize(account, day, by, recurring=False, online=online, **bank)
    return account.debits.create(authorization=authorization, date=day, amount=amount)


@transaction.atomic
def drop_debit(*, debit: Debit, reason: str) -> Debit:
    """Keep one scheduled debit out of the bank's file."""
    lock_account(debit.account)
    if not Debit.objects.filter(pk=debit.pk, status=Status.SCHEDULED).update(status=Status.DROPPED, note=reason):
        raise UnableToDebit("Only a debit that has not gone to the bank can be dropped.")
    return debit


def schedule_debits(utility: Utility, entries: Sequence[Entry]) -> None:
    issued = [entry.pk for entry in entries if entry.kind == Entry.Kind.BILL]
    live = Q(account__authorizations__recurring=True, account__authorizations__ends=None)
    found = Bill.objects.filter(live, entry__in=issued)
    rows = found.values_list("pk", "account", "account__authorizations", "printed__debit_on", "amount_due")
    Debit.objects.bulk_create(
        Debit(bill_id=bill, account_id=account, authorization_id=authorization, date=day, amount=amount)
        for bill, account, authorization, day, amount in rows
        if day
    )
