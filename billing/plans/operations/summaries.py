"""Summary billing: one statement for a group of accounts, and one payment for the statement."""

import uuid
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import F, Q

from accounts.metering import Calendar
from accounts.queries import lock_account_ids, lock_accounts
from billing.bills.models import Bill
from billing.ledger.items import replay
from billing.ledger.queries import balances, movements
from billing.orders.queries import arrears
from billing.payments.models import Payment
from billing.payments.operations.receiving import NewPayment, store_payments
from billing.plans.models import SummaryGroup, SummaryMember, SummaryPlan, SummaryStatement
from tariffs.models import Utility
from utilitybo.errors import Refusal, listed
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars, share_out, total
from utilitybo.pdf.statements import addressee
from utilitybo.periods import DAY


class UnableToSummarize(Refusal):
    pass


def _enrol(plan: SummaryPlan, name: str, statement_day: int, numbers: str, day: date) -> int:
    wanted = set(numbers.replace(",", " ").split())
    accounts = lock_accounts(plan.utility.accounts.filter(number__in=wanted, ends=None))
    if unknown := wanted - {account.number for account in accounts}:
        raise UnableToSummarize(f"There is no open account {listed(sorted(unknown))}.")
    if taken := SummaryMember.objects.filter(account__in=accounts).exclude(group__plan=plan).first():
        raise UnableToSummarize(f"Account {taken.account.number} is already on the plan of {taken.group.plan}.")
    if owing := arrears(accounts, day):
        raise UnableToSummarize(f"No bill may be in arrears, and account {listed(each.number for each in owing)} is.")
    group, _new = plan.groups.update_or_create(
        name=name,
        defaults={"statement_day": statement_day},
        create_defaults={"statement_day": statement_day, "last_stated_on": day},
    )
    members = [SummaryMember(account=account, group=group, since=day) for account in accounts]
    SummaryMember.objects.bulk_create(
        members, update_conflicts=True, update_fields=["group"], unique_fields=["account"]
    )
    return len(accounts)


@transaction.atomic
def start_summary(
    *, utility: Utility, customer: str, accounts: str, statement_day: int, day: date, group: str = "All"
) -> SummaryPlan:
    """Start with all of the accounts in one group. Some can then be moved to others."""
    if (least := utility.rules.summary.least_accounts) is None:
        raise UnableToSummarize(f"The tariff of {utility} has no summary billing.")
    plan = utility.summary_plans.create(customer=addressee(customer), starts=day)
    if (count := _enrol(plan, group, statement_day, accounts, day)) < least:
        raise UnableToSummarize(f"Summary billing needs {least} accounts, not {count}.")
    return plan


def _running(plan: SummaryPlan) -> SummaryPlan:
    plan = SummaryPlan.objects.select_for_update(no_key=True).get(pk=plan.pk)
    if plan.ends:
        raise UnableToSummarize(f"The plan ended on {plan.ends}.")
    return plan


@transaction.atomic
def group_accounts(*, plan: SummaryPlan, group: str, statement_day: int, accounts: str, day: date) -> SummaryPlan:
    """Add accounts to a group, or move them to it."""
    _enrol(plan := _running(plan), group, statement_day, accounts, day)
    plan.save()
    return plan


@transaction.atomic
def drop_accounts(*, plan: SummaryPlan, accounts: str) -> SummaryPlan:
    members = SummaryMember.objects.filter(group__plan=(plan := _running(plan)))
    if not members.filter(account__number__in=accounts.replace(",", " ").split()).delete()[0]:
        raise UnableToSummarize("None of those accounts is on this plan.")
    if members.count() < (least := plan.utility.rules.summary.least_accounts or 0):
        raise UnableToSummarize(f"The plan would have fewer than {least} accounts. End it instead.")
    plan.save()
    return plan


@transaction.atomic
def end_summary(*, plan: SummaryPlan, reason: str, day: date) -> SummaryPlan:
    """Its accounts get their own bills again."""
    plan = _running(plan)
    plan.ends, plan.why_ended = day, reason
    plan.save()
    SummaryMember.objects.filter(group__plan=plan).delete()
    return plan


def unpaid_on(statement: SummaryStatement, through: date = date.max) -> dict[int, Decimal]:
    """What is left of each account's part."""
    entries, left = movements([int(pk) for pk in statement.owed]), {}
    # A corrected bill stands for the one that was on the statement.
    reissued = set(
        Bill.objects.filter(account__in=entries, priced_on__lte=statement.date, date__gt=statement.date).values_list(
            "entry", flat=True
        )
    )
    for pk, stated in statement.owed.items():
        standing = replay(entries[int(pk)], through)
        still = total(
            item.open
            for item in standing.unpaid
            if item.entry.effective_on <= statement.date or item.entry.id in reissued
        )
        left[int(pk)] = min(still, Decimal(stated))
    return left


@transaction.atomic
def pay_statement(
    *,
    statement: SummaryStatement,
    amount: Decimal,
    day: date,
    method: str = Payment.Method.CHECK,
    reference: str = "",
    by: User | None = None,
) -> SummaryStatement:
    """Spread one payment over the accounts, in proportion to what each has left to pay."""
    check_amount(amount)
    accounts = lock_account_ids(map(int, statement.owed))
    weights = {pk: left for pk, left in unpaid_on(statement).items() if left > 0} or dict.fromkeys(accounts, Decimal(1))
    shares = zip(weights, share_out(amount, list(weights.values())), strict=True)
    remittance = uuid.uuid4()
    payments = [
        NewPayment(
            accounts[pk].number, day, share, reference or f"Summary {statement.pk}", method, remittance=remittance
        )
        for pk, share in shares
        if share
    ]
    store_payments(utility=statement.group.plan.utility, payments=payments, by=by)
    return statement


@transaction.atomic
def _state(group: SummaryGroup, day: date) -> bool:
    """A statement is never backdated, as its days to pay count from when it is mailed."""
    plan = _running(group.plan)
    group.refresh_from_db()
    if Calendar(group.statement_day).first_after(group.last_stated_on) > day:
        return False
    members = Q(account__summary_member__group=group, date__gte=F("account__summary_member__since"))
    bills = list(Bill.objects.live().filter(members, summaries=None, date__lte=day).values_list("pk", flat=True))
    if not bills:
        return False
    ids = list(group.members.values_list("account", flat=True))
    owed = {pk: max(owing, ZERO) for pk, owing in sorted(balances(ids, day).items())}
    check_on = day + timedelta(days=plan.utility.rules.summary.days_to_pay + 1)
    group.statements.create(date=day, owed=owed, amount=total(owed.values()), check_on=check_on).bills.set(bills)
    group.last_stated_on = day
    group.save()
    return True


def attend_summaries(*, utility: Utility, day: date) -> Counter[str]:
    done: Counter[str] = Counter()
    due = SummaryStatement.objects.filter(group__plan__utility=utility, check_on__lte=day)
    for statement in due.order_by("check_on"):
        with transaction.atomic():
            lapsed, plan = statement.check_on or day, SummaryPlan.objects.get(groups=statement.group_id)
            if not plan.ends and (left := total(unpaid_on(statement, lapsed - DAY).values())):
                end_summary(plan=plan, reason=f"{dollars(left)} of {statement} was not paid in time.", day=lapsed)
                done["ended summary plan"] += 1
            due.filter(pk=statement.pk).update(check_on=None)
    for group in SummaryGroup.objects.filter(plan__utility=utility, plan__ends=None):
        done["summary statement"] += _state(group, day)
    return done
