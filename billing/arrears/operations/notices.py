"""Shut-off notices, and the list that they lead to. A notice is never backdated."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from simple_history.utils import bulk_create_with_history

from accounts.models import Account
from accounts.queries import lock_account, lock_account_ids
from billing.arrears.installments import kept_plan
from billing.arrears.models import Incident, Notice, Protection
from billing.arrears.queries import plans_of, verdicts
from billing.arrears.shutoff import debt_of, grounds
from billing.ledger.items import replay
from billing.ledger.models import Entry
from billing.ledger.queries import movements
from billing.letters.models import Letter
from billing.letters.writing import letter
from tariffs.models import Utility
from tariffs.vocabulary import Blemish
from utilitybo.batches import in_batches
from utilitybo.db import in_force_on, sum_of
from utilitybo.errors import Refusal


class UnableToNotify(Refusal):
    pass


def _in_service(utility: Utility) -> QuerySet[Account]:
    return utility.accounts.filter(ends=None).filter(Q(turned_off_on=None) | Q(turned_off_for=Account.OffFor.REQUEST))


def _letters(account: Account, kind: str, day: date, **facts: Any) -> list[Letter]:
    """The customer's first, and then any third party's copy."""
    rules = account.utility.rules.shut_off
    addressees = [[], account.third_party.splitlines()] if account.third_party else [[]]
    return [
        letter(account, kind, day, to=to, complaints=rules.complaints, source=rules.source, **facts)
        for to in addressees
    ]


def _notify(utility: Utility, account_ids: Sequence[int], day: date) -> list[Notice]:
    accounts, rules = lock_account_ids(account_ids), utility.rules
    live = Notice.objects.filter(account__in=accounts, cleared_on=None)
    ids = (
        _in_service(utility).filter(pk__in=accounts).exclude(pk__in=live.values("account")).values_list("pk", flat=True)
    )
    entries, plans, notices, letters = movements(accounts), plans_of(accounts), [], []
    earliest = rules.billing.working_days.after(day, rules.shut_off.notice_working_days)
    for pk in ids:
        debt, accounts[pk].utility = debt_of(grounds(entries[pk], day)), utility
        if debt > rules.shut_off.over and not kept_plan(plans[pk], replay(entries[pk], day), day):
            written = _letters(accounts[pk], Letter.Kind.SHUT_OFF_NOTICE, day, amount=debt, earliest=earliest)
            notices.append(Notice(account=accounts[pk], date=day, amount=debt, earliest=earliest, letter=written[0]))
            letters += written
    Letter.objects.bulk_create(letters)
    Notice.objects.bulk_create(notices)
    extend_for_medical_need(utility, list(accounts), day)
    return notices


def extend_for_medical_need(utility: Utility, account_ids: Sequence[int], day: date) -> None:
    """Where the tariff allows a set time, tell each medically essential customer under notice when it ends."""
    if (days := utility.rules.shut_off.medical_days) is None:
        return
    medical = Protection.objects.filter(in_force_on(day), account__in=account_ids, kind=Protection.Kind.MEDICAL)
    live = Notice.objects.filter(account__in=medical.values("account"), cleared_on=None, extension=None)
    notices = list(live.select_related("account__customer", "account__premise", "account__utility"))
    letters: list[Letter] = []
    for notice in notices:
        rules = utility.rules
        warned = rules.billing.working_days.after(day, rules.shut_off.notice_working_days)
        earliest = max(notice.earliest + timedelta(days=days), warned)
        written = _letters(
            notice.account, Letter.Kind.MEDICAL_EXTENSION, day, amount=notice.amount, earliest=earliest, days=days
        )
        notice.extension, letters = written[0], letters + written
    Letter.objects.bulk_create(letters)
    Notice.objects.bulk_update(notices, ["extension"])


@transaction.atomic
def issue_notice(*, account: Account, day: date) -> Notice:
    if notices := _notify(account.utility, [lock_account(account).pk], day):
        return notices[0]
    raise UnableToNotify(
        "No notice is called for: the account has one, is off, owes no ground, or keeps an arrangement."
    )


def issue_due_notices(*, utility: Utility, day: date) -> Counter[str]:
    """Warn each account that is past due, and list those whose notice has run."""
    fallen_due = utility.entries.filter(Q(due_on=None) | Q(due_on__lt=day) | Q(amount__lt=0), effective_on__lte=day)
    owing = fallen_due.values("account").annotate(owed=sum_of("amount")).filter(owed__gt=utility.rules.shut_off.over)
    unwarned = _in_service(utility).exclude(pk__in=Notice.objects.filter(cleared_on=None).values("account"))
    done: Counter[str] = Counter()
    ids = sorted(owing.filter(account__in=unwarned).values_list("account", flat=True))
    for batch in in_batches(ids, settings.BATCH_SIZE):
        with transaction.atomic():
            done["shut-off notice"] += len(_notify(utility, batch, day))

    run_out = Notice.objects.filter(
        account__in=_in_service(utility), cleared_on=None, listed_on=None, earliest__lte=day
    )
    for batch in in_batches(sorted(run_out.values_list("account", flat=True)), settings.BATCH_SIZE):
        with transaction.atomic():
            accounts = list(lock_account_ids(batch).values())
            found = verdicts(utility, accounts, timezone.make_aware(datetime.combine(day, time(12))))
            notices = list(run_out.filter(account__in=[pk for pk in found if not found[pk].reasons]))
            Notice.objects.filter(pk__in=[notice.pk for notice in notices]).update(listed_on=day)
            listed = [Incident(account_id=each.account_id, kind=Blemish.CUT_OFF_LIST, date=day) for each in notices]
            done["addition to the shut-off list"] += len(bulk_create_with_history(listed, Incident))
    return done


def clear_paid_notices(utility: Utility, entries: Sequence[Entry]) -> None:
    """A notice is spent once its own debt is no longer a ground, even if that payment later comes back."""
    days = {entry.account_id: entry.date for entry in entries if entry.amount < 0}
    if notices := list(Notice.objects.filter(account__in=days, cleared_on=None)):
        history, over = movements([notice.account_id for notice in notices]), utility.rules.shut_off.over
        paid = [each for each in notices if debt_of(grounds(history[each.account_id], date.max, each.date)) <= over]
        for notice in paid:
            notice.cleared_on = max(days[notice.account_id], notice.date)
        Notice.objects.bulk_update(paid, ["cleared_on"])
