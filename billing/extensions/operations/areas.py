"""Setting an area's surcharge. A change reaches only periods that are not yet billed."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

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
from tariffs.worksheets.extensions import Aep, aep
from utilitybo import jobs
from utilitybo.db import update_rows
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, plain
from utilitybo.pdf.statements import addressee
from utilitybo.periods import whole_months

Status = Area.Status


def _work_out(area: Area, cost: Decimal, months_gone: int = 0, annual_therms: Sequence[Decimal] = ()) -> dict[str, Any]:
    given = {
        "excess_cost": cost,
        "annual_therms": annual_therms or area.annual_therms,
        **{name: getattr(area, name) for name in ("cost_of_capital", "fixed_customers", "fixed_share")},
    }
    book, sheet = load_book(area.utility), WORKSHEETS["aep"]
    sheet.rules(book)
    inputs: Aep = sheet.read(given)
    worked = aep(book, inputs, months_gone)
    return {
        "per_therm": worked.results["factor"],
        "per_month": worked.results.get("monthly_charge", ZERO),
        "working": worked.steps,
    }


def charge_from(
    area: Area, day: date, rate: AreaRate | None, premise_ids: Sequence[int] | None = None, *, resuming: bool = False
) -> None:
    """Put a locked area's premises on a rate, or on none, from a day or from their last bills if those are later."""
    ids = list(area.premises.values_list("premise", flat=True)) if premise_ids is None else premise_ids
    lock_accounts(Account.objects.filter(premise__in=ids))  # So that no bill is being priced meanwhile.
    billed = dict(
        Account.objects.filter(premise__in=ids).values_list("premise").annotate(Max("billed_through")).order_by()
    )
    if resuming:  # From where it stopped, so that a rebill finds it.
        stopped = Surcharge.objects.filter(code=area.line_code, premise__in=ids).values_list("premise")
        billed |= dict(stopped.annotate(Max("ends")).order_by())
    starts = {pk: max(day, billed.get(pk) or day) for pk in ids}
    rows = [
        each
        for each in Surcharge.objects.filter(code=area.line_code, premise__in=ids)
        if each.ends > starts[each.premise_id]
    ]
    for row in rows:
        row.ends = starts[row.premise_id]
    Surcharge.objects.filter(pk__in=[row.pk for row in rows if row.ends <= row.starts]).delete()
    update_rows(Surcharge, [row for row in rows if row.ends > row.starts], ["ends"])
    if rate:
        rules = area.utility.rules.aep
        alike = {"code": area.line_code, "name": f"{rules.name}, {area}", "source": rules.source, "ends": area.ends_on}
        Surcharge.objects.bulk_create(
            Surcharge(premise_id=pk, starts=start, per_therm=rate.per_therm, per_month=rate.per_month, **alike)
            for pk, start in starts.items()
            if start < area.ends_on
        )


def current_rate(area: Area) -> AreaRate:
    return area.rates.filter(status=AreaRate.Status.ACCEPTED).latest("id")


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
    """The amortization period has as many years as the forecast."""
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
    worked = _work_out(area, excess_cost)
    area.save()
    rate = area.rates.create(
        date=in_service_on, reason="The first forecast", status=AreaRate.Status.ACCEPTED, decided_by=by, **worked
    )
    note(area, in_service_on, f"In service, at {rate}")
    return area


@transaction.atomic
def join_area(*, area: Area, premises: Sequence[Premise], annual_therms: Decimal) -> Area:
    area = lock(area)
    if area.status != Status.RUNNING:
        raise UnableToExtend("This area's surcharge has stopped.")
    if annual_therms <= 0:
        raise UnableToExtend("A forecast of zero therms is no load. Give the therms that a premise will use in a year.")
    if any(each.utility_id != area.utility_id for each in premises):
        raise UnableToExtend(f"The premises must be {area.utility}'s.")
    if taken := AreaPremise.objects.filter(premise__in=premises, area__status=Status.RUNNING).first():
        raise UnableToExtend(f"{taken} is already in the area {taken.area}.")
    AreaPremise.objects.bulk_create(
        AreaPremise(area=area, premise=each, annual_therms=annual_therms) for each in premises
    )
    charge_from(area, area.in_service_on, current_rate(area), [each.pk for each in premises])
    return area


@transaction.atomic
def leave_area(*, area: Area, premise: Premise, day: date) -> Area:
    """For a premise that was added in error. Rebill it afterward to give back what it was charged."""
    area = lock(area)
    if not area.premises.filter(premise=premise).delete()[0]:
        raise UnableToExtend("That premise is not in this area.")
    Surcharge.objects.filter(code=area.line_code, premise=premise).delete()
    jobs.enqueue("billing.extensions.tasks.review_area", area.pk, str(day))
    return area


def propose_rate(area: Area, day: date, reason: str, annual_therms: Sequence[Decimal] = ()) -> AreaRate:
    """Spread the balance at the last month's end over the months that are left."""
    gone = whole_months(area.in_service_on, max(day, area.in_service_on))
    balance = amortization_of(area, day)[gone - 1].balance if gone else area.excess_cost
    worked = _work_out(area, max(balance, ZERO), gone, annual_therms)
    area.rates.filter(status=AreaRate.Status.PROPOSED).update(status=AreaRate.Status.DECLINED, note="Replaced.")
    rate = area.rates.create(date=day, reason=reason, **worked)
    note(area, day, f"{reason}. Proposed: {rate}")
    return rate


@transaction.atomic
def revise_forecast(*, rate: AreaRate, annual_therms: Sequence[Decimal]) -> AreaRate:
    """Work a proposal out again, with a new forecast for each year that is left."""
    area, rate = _proposed(rate)
    gone = whole_months(area.in_service_on, rate.date) // 12
    if len(annual_therms) != len(area.annual_therms) - gone:
        raise UnableToExtend(f"Give {len(area.annual_therms) - gone} figures, from year {gone + 1} to the last.")
    return propose_rate(area, rate.date, "A new forecast", [*[ZERO] * gone, *annual_therms])


def _proposed(rate: AreaRate) -> tuple[Area, AreaRate]:
    area, rate = lock(rate.area), AreaRate.objects.get(pk=rate.pk)
    if not rate.is_proposed:
        raise UnableToExtend(f"This proposal is already {rate.status}.")
    return area, rate


@transaction.atomic
def accept_rate(*, rate: AreaRate, day: date, by: User | None = None) -> AreaRate:
    """It applies to periods that close after today."""
    area, rate = _proposed(rate)
    rate.status, rate.decided_by = AreaRate.Status.ACCEPTED, by
    rate.save()
    charge_from(area, max(day, rate.date), rate)
    note(area, day, f"The surcharge becomes {rate}")
    return rate


@transaction.atomic
def decline_rate(*, rate: AreaRate, reason: str, day: date, by: User | None = None) -> AreaRate:
    area, rate = _proposed(rate)
    rate.status, rate.decided_by, rate.note = AreaRate.Status.DECLINED, by, reason
    rate.save()
    note(area, day, f"The proposal is declined: {reason}")
    return rate
