"""Setting an area's surcharge. A change reaches only periods that are not yet billed.

Nothing here posts. The surcharge reaches a bill as a `Surcharge` on its premise, and is posted with that bill.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Max

from accounts.models import Account, Premise
from accounts.queries import lock_accounts
from billing.bills.models.charges import Surcharge
from billing.extensions.models import Area, AreaPremise, AreaRate
from billing.extensions.operations.records import UnableToExtend, lock, note
from billing.extensions.queries import amortization_of
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.worksheets import WORKSHEETS
from tariffs.worksheets.extensions import aep
from utilitybo import jobs
from utilitybo.db import update_rows
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, plain
from utilitybo.pdf.statements import addressee
from utilitybo.periods import whole_months

Status = Area.Status


def _work_out_rate(area: Area, cost: Decimal, months_gone: int = 0, annual_therms: Sequence[Decimal] = ()) -> AreaRate:
    """The unsaved rate that recovers a cost over the rest of an area's period, on its first forecast or a new one."""
    book = load_book(area.utility)
    worksheet = WORKSHEETS["aep"]
    # This refuses a tariff that has no such surcharge.
    worksheet.rules(book)
    inputs = worksheet.read(
        {
            "excess_cost": cost,
            "annual_therms": annual_therms or area.annual_therms,
            "cost_of_capital": area.cost_of_capital,
            "fixed_customers": area.fixed_customers,
            "fixed_share": area.fixed_share,
        }
    )
    working = aep(book, inputs, months_gone)
    return AreaRate(
        area=area,
        per_therm=Decimal(working.results["factor"]),
        per_month=Decimal(working.results.get("monthly_charge", ZERO)),
        working=working.steps,
    )


def charge_from(
    area: Area, day: date, rate: AreaRate | None, premise_ids: Sequence[int] | None = None, *, resuming: bool = False
) -> None:
    """Put a locked area's premises on a rate, or on none, from a day or from their last bills if those are later.

    With `resuming`, each starts from where its surcharge stopped, so that a rebill of the months since finds it.
    """
    if premise_ids is None:
        premise_ids = list(area.premises.values_list("premise", flat=True))
    accounts = Account.objects.filter(premise__in=premise_ids)
    # The lock keeps a bill from being priced meanwhile.
    lock_accounts(accounts)
    not_before = dict(accounts.values_list("premise").annotate(Max("billed_through")).order_by())
    if resuming:
        surcharges = Surcharge.objects.filter(code=area.line_code, premise__in=premise_ids)
        not_before |= dict(surcharges.values_list("premise").annotate(Max("ends")).order_by())
    changes_on = {premise_id: max(day, not_before.get(premise_id) or day) for premise_id in premise_ids}

    _end_surcharges(area, changes_on)
    if rate:
        _start_surcharges(area, rate, changes_on)


def _end_surcharges(area: Area, changes_on: Mapping[int, date]) -> None:
    """End each premise's surcharge on its day, and delete any that had not started by then."""
    shortened = []
    unstarted_ids = []
    for surcharge in Surcharge.objects.filter(code=area.line_code, premise__in=list(changes_on)):
        day = changes_on[surcharge.premise_id]
        if surcharge.ends <= day:
            continue
        if surcharge.starts < day:
            surcharge.ends = day
            shortened.append(surcharge)
        else:
            unstarted_ids.append(surcharge.pk)
    Surcharge.objects.filter(pk__in=unstarted_ids).delete()
    update_rows(Surcharge, shortened, ["ends"])


def _start_surcharges(area: Area, rate: AreaRate, changes_on: Mapping[int, date]) -> None:
    rules = area.utility.rules.aep
    Surcharge.objects.bulk_create(
        Surcharge(
            premise_id=premise_id,
            code=area.line_code,
            name=f"{rules.name}, {area}",
            source=rules.source,
            starts=day,
            ends=area.ends_on,
            per_therm=rate.per_therm,
            per_month=rate.per_month,
        )
        for premise_id, day in changes_on.items()
        if day < area.ends_on
    )


def current_rate(area: Area) -> AreaRate:
    """The surcharge that was last accepted."""
    return area.rates.filter(status=AreaRate.Status.ACCEPTED).latest("id")


def queue_review(area_id: int, day: date) -> None:
    """Have `review_area` run after the commit. It is a job because it locks all of the area's accounts."""
    jobs.enqueue("billing.extensions.tasks.review_area", area_id, str(day))


@transaction.atomic
def open_area(
    *,
    utility: Utility,
    name: str,
    excess_cost: Decimal,
    cost_of_capital: Decimal,
    annual_therms: Sequence[Decimal],
    in_service_on: date,
    fixed_customers: Sequence[Decimal] = (),
    fixed_share: Decimal = ZERO,
    guarantor: str = "",
    by: User | None = None,
) -> Area:
    """Open an area, at the surcharge that recovers its cost over as many years as its forecast has.

    See Florida City Gas, Rule 14.C. Refuses a name in use, a forecast of no gas or of more years than the tariff
    allows, and a tariff with no such surcharge.
    """
    check_amount(excess_cost)
    if utility.areas.filter(name=name).exists():
        raise UnableToExtend(f"There is already an area named {name}.")
    area = Area(
        utility=utility,
        name=name,
        excess_cost=excess_cost,
        cost_of_capital=cost_of_capital,
        in_service_on=in_service_on,
        annual_therms=[plain(therms) for therms in annual_therms],
        fixed_customers=[plain(count) for count in fixed_customers],
        fixed_share=fixed_share,
        guarantor=addressee(guarantor) if guarantor else "",
    )
    # The worksheet checks the figures, so it comes before the area is saved.
    rate = _work_out_rate(area, excess_cost)
    area.save()
    rate.date = in_service_on
    rate.reason = "The first forecast"
    rate.status = AreaRate.Status.ACCEPTED
    rate.decided_by = by
    rate.save()
    note(area, in_service_on, f"In service, at {rate}")
    return area


@transaction.atomic
def join_area(*, area: Area, premises: Sequence[Premise], annual_therms: Decimal) -> Area:
    """Add premises that have the same forecast. Their next bills carry the surcharge.

    Refuses an area whose surcharge has stopped, and a premise that is in any running area.
    """
    area = lock(area)
    if area.status != Status.RUNNING:
        raise UnableToExtend("This area's surcharge has stopped.")
    if annual_therms <= 0:
        raise UnableToExtend("A forecast of zero therms is no load. Give the therms that a premise will use in a year.")
    if any(premise.utility_id != area.utility_id for premise in premises):
        raise UnableToExtend(f"The premises must be {area.utility}'s.")
    if taken := AreaPremise.objects.filter(premise__in=premises, area__status=Status.RUNNING).first():
        raise UnableToExtend(f"{taken} is already in the area {taken.area}.")

    AreaPremise.objects.bulk_create(
        AreaPremise(area=area, premise=premise, annual_therms=annual_therms) for premise in premises
    )
    charge_from(area, area.in_service_on, current_rate(area), premise_ids=[premise.pk for premise in premises])
    return area


@transaction.atomic
def leave_area(*, area: Area, premise: Premise, day: date) -> Area:
    """Take out a premise that was added in error, and queue a review of the area without its bills.

    Rebill the premise afterward to give back what it was charged.
    """
    area = lock(area)
    deleted_count, _ = area.premises.filter(premise=premise).delete()
    if not deleted_count:
        raise UnableToExtend("That premise is not in this area.")
    Surcharge.objects.filter(code=area.line_code, premise=premise).delete()
    queue_review(area.pk, day)
    return area


def propose_rate(area: Area, day: date, reason: str, annual_therms: Sequence[Decimal] = ()) -> AreaRate:
    """Reassess a locked area: spread its balance at the last month's end over the months that are left.

    The proposal waits for staff to accept it, and replaces any that was already waiting.
    """
    months_gone = whole_months(area.in_service_on, max(day, area.in_service_on))
    balance = area.excess_cost
    if months_gone:
        balance = amortization_of(area, day)[months_gone - 1].balance
    rate = _work_out_rate(area, max(balance, ZERO), months_gone, annual_therms)

    area.rates.filter(status=AreaRate.Status.PROPOSED).update(status=AreaRate.Status.DECLINED, note="Replaced.")
    rate.date = day
    rate.reason = reason
    rate.save()
    note(area, day, f"{reason}. Proposed: {rate}")
    return rate


def _lock_proposed(rate: AreaRate) -> tuple[Area, AreaRate]:
    """A proposal's locked area, and the proposal as it then is."""
    area = lock(rate.area)
    rate = AreaRate.objects.get(pk=rate.pk)
    if not rate.is_proposed:
        raise UnableToExtend(f"This proposal is already {rate.status}.")
    return area, rate


@transaction.atomic
def revise_forecast(*, rate: AreaRate, annual_therms: Sequence[Decimal]) -> AreaRate:
    """Replace a proposal with one that rests on a new forecast, which has a figure for each year that is left."""
    area, rate = _lock_proposed(rate)
    years_gone = whole_months(area.in_service_on, rate.date) // 12
    years_left = area.years - years_gone
    if len(annual_therms) != years_left:
        raise UnableToExtend(f"Give {years_left} figures, from year {years_gone + 1} to the last.")
    # The worksheet takes a figure for every year, and skips those that are gone.
    forecast = [ZERO] * years_gone + list(annual_therms)
    return propose_rate(area, rate.date, "A new forecast", forecast)


@transaction.atomic
def accept_rate(*, rate: AreaRate, day: date, by: User | None = None) -> AreaRate:
    """Make a proposal the area's surcharge, for periods that close after the day. Refuses one that is decided."""
    area, rate = _lock_proposed(rate)
    rate.status = AreaRate.Status.ACCEPTED
    rate.decided_by = by
    rate.save()
    charge_from(area, max(day, rate.date), rate)
    note(area, day, f"The surcharge becomes {rate}")
    return rate


@transaction.atomic
def decline_rate(*, rate: AreaRate, reason: str, day: date, by: User | None = None) -> AreaRate:
    """Turn a proposal down, so that the surcharge stays as it is. Refuses one that is decided."""
    area, rate = _lock_proposed(rate)
    rate.status = AreaRate.Status.DECLINED
    rate.decided_by = by
    rate.note = reason
    rate.save()
    note(area, day, f"The proposal is declined: {reason}")
    return rate
