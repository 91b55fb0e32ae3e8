"""Curtailment, and unauthorized use."""

from collections import defaultdict
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from itertools import chain

from django.db import transaction
from django.template.loader import render_to_string

from accounts.models import Account, ServiceAgreement
from accounts.queries import lock_account, lock_account_ids
from accounts.usage import daily_therms
from billing.bills.history import load_history
from billing.bills.models import OneOffCharge
from billing.bills.operations.charges import add_charge
from billing.ledger.chart import GL
from billing.letters.models import Letter
from billing.letters.writing import letter
from billing.transport.balancing import in_order
from billing.transport.drafting import unauthorized_price
from billing.transport.models.curtailments import Curtailed, Curtailment, ServicePriority
from billing.transport.models.days import IndexPrice
from billing.transport.models.suppliers import Enrolment
from billing.transport.operations.suppliers import UnableToTransport
from billing.transport.pools import usual_day
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.rules.transport import CurtailmentRules
from tariffs.vocabulary import Kind, Per
from utilitybo.batches import in_batches
from utilitybo.db import in_force_on, update_rows
from utilitybo.errors import counted
from utilitybo.jobs.mail import mail, queue_mail
from utilitybo.models import User
from utilitybo.money import cents, plain, total
from utilitybo.periods import DAY, Period, add_months

Status = Curtailment.Status


def set_priority(*, account: Account, priority: int, reason: str) -> ServicePriority:
    if not 0 < priority <= (lowest := len(account.utility.rules.curtailment.priorities)):
        raise UnableToTransport(f"The tariff has {counted(lowest, 'priority', 'priorities')}, and 1 is the highest.")
    return ServicePriority.objects.update_or_create(account=account, defaults={"priority": priority, "reason": reason})[
        0
    ]


def _priority(rules: CurtailmentRules, schedule: str, customer_class: str) -> int:
    by_schedule = (n for n, each in enumerate(rules.priorities, start=1) if schedule in each.schedules)
    by_class = (n for n, each in enumerate(rules.priorities, start=1) if customer_class in each.classes)
    return next(chain(by_schedule, by_class), 1)


@transaction.atomic
def plan_curtailment(
    *, utility: Utility, starts: date, shortfall: Decimal, reason: str, last_day: date | None = None
) -> Curtailment:
    """List who would be curtailed: the lowest priority first, and pro rata within one. No one is told yet."""
    rules, month = utility.rules.curtailment, Period.month_of(starts)
    if not rules.in_use:
        raise UnableToTransport(f"The tariff of {utility} has no priorities for curtailment. Add them to its rules.")
    if not 0 <= ((last_day := last_day or starts) - starts).days <= 92:
        raise UnableToTransport("The last day must be from the first to three months after it.")
    agreements = ServiceAgreement.objects.filter(
        in_force_on(starts), account__utility=utility, account__turned_off_on=None
    )
    columns = ("account", "schedule__code", "account__customer_class", "account__service_priority__priority")
    tiers: dict[int, dict[int, Decimal]] = defaultdict(dict)
    expected = dict(Enrolment.objects.filter(in_force_on(starts), pool__utility=utility).values_list("account", "addq"))
    for batch in in_batches(agreements.order_by("account").values_list(*columns), 1000):
        history = load_history([row[0] for row in batch], add_months(starts, -14), starts)
        for pk, schedule, customer_class, own in batch:
            if usual := usual_day(history[pk], month) or expected.get(pk):
                tiers[own or _priority(rules, schedule, customer_class)][pk] = usual
    cuts = in_order(shortfall, [tiers[priority] for priority in sorted(tiers, reverse=True)])
    if (found := total(cuts.values())) < shortfall:
        raise UnableToTransport(f"All customers together use only {plain(found, grouped=True)} therms a day.")
    curtailment = utility.curtailments.create(starts=starts, last_day=last_day, shortfall=shortfall, reason=reason)
    rows = (
        Curtailed(
            curtailment=curtailment,
            account_id=pk,
            priority=priority,
            usual=usual,
            cut=cuts[pk],
            allowance=usual - cuts[pk],
        )
        for priority, tier in tiers.items()
        for pk, usual in tier.items()
        if cuts[pk]
    )
    Curtailed.objects.bulk_create(rows, batch_size=1000)
    return curtailment


@transaction.atomic
def order_curtailment(*, curtailment: Curtailment, day: date, by: User | None = None) -> Curtailment:
    """Write each customer a notice, and email those who have an address."""
    utility = curtailment.utility
    if day > curtailment.last_day:
        raise UnableToTransport("Its days are past.")
    if not Curtailment.objects.filter(pk=curtailment.pk, status=Status.PLANNED).update(
        status=Status.ORDERED, ordered_by=by
    ):
        raise UnableToTransport("It has been ordered already.")
    facts = {name: getattr(curtailment, name) for name in ("starts", "last_day", "reason")}
    facts |= {"source": utility.rules.curtailment.source, "least_price": utility.rules.unauthorized_use.at_least}
    for batch in in_batches(
        curtailment.accounts.select_related("account__customer", "account__premise").iterator(), 500
    ):
        letters, messages = [], []
        for each in batch:
            each.account.utility = utility
            letters.append(letter(each.account, Letter.Kind.CURTAILMENT, day, to=(), allowance=each.allowance, **facts))
            if address := each.account.customer.email:
                body = render_to_string("mail/curtailment.txt", {"each": each, "curtailment": curtailment})
                messages.append(mail(address, f"{utility}: your gas is curtailed", body))
        Letter.objects.bulk_create(letters)
        queue_mail(messages)
    return curtailment


def _charge_for(
    account: Account, day: date, therms: Decimal, book: rating.Book, price: IndexPrice | None
) -> OneOffCharge:
    rules = book.rules.unauthorized_use
    if not rules.in_use:
        raise UnableToTransport("The tariff puts no price on unauthorized use.")
    if price is None:
        raise UnableToTransport(f"There is no index price for {day}.")
    rate = unauthorized_price(book, price)
    line = rating.Line(
        "unauthorized",
        f"Unauthorized use on {day}",
        Kind.FUEL,
        therms,
        Per.THERM,
        rate,
        cents(therms * rate),
        rules.source,
    )
    return OneOffCharge(
        account=account, date=day, ledger_account=GL.GAS_COSTS, key=f"unauthorized:{account.pk}:{day}", **asdict(line)
    )


@transaction.atomic
def charge_unauthorized(*, account: Account, day: date, therms: Decimal, by: User | None = None) -> OneOffCharge:
    """Such as use above a demand quantity, or in a curtailment by a customer who is not read daily."""
    utility = account.utility
    new = _charge_for(account, day, therms, load_book(utility), utility.index_prices.filter(day=day).first())
    if lock_account(account).one_off_charges.filter(key=new.key).exists():
        raise UnableToTransport(f"Its unauthorized use on {day} has been charged.")
    return add_charge(account=account, line=new.as_line, day=day, ledger_account=new.ledger_account, key=new.key, by=by)


@transaction.atomic
def charge_overuse(*, curtailment: Curtailment) -> Curtailment:
    """Find each day's use above the allowance, where there are daily reads, and charge it once if the tariff does."""
    utility, period = curtailment.utility, Period(curtailment.starts, curtailment.last_day + DAY)
    if curtailment.status != Status.ORDERED:
        raise UnableToTransport("It has not been ordered, so no use was unauthorized.")
    book, prices = (
        load_book(utility),
        {each.day: each for each in utility.index_prices.filter(day__range=(period.start, period.last_day))},
    )
    for batch in in_batches(list(curtailment.accounts.select_related("account")), 500):
        used, charges = daily_therms(lock_account_ids(each.account_id for each in batch), period, book), []
        for each in (each for each in batch if used[each.account_id]):
            over = {
                day: therms - each.allowance for day, therms in used[each.account_id].items() if therms > each.allowance
            }
            each.overused = total(over.values())
            if book.rules.unauthorized_use.in_use:
                charges += [
                    _charge_for(each.account, day, therms, book, prices.get(day)) for day, therms in over.items()
                ]
        update_rows(Curtailed, batch, ["overused"])
        OneOffCharge.objects.bulk_create(
            charges, update_conflicts=True, unique_fields=["key"], update_fields=["quantity", "rate", "amount"]
        )
    return curtailment
