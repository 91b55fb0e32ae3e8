"""Pricing an account's planned bills. Nothing here touches the database."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from accounts.metering import NOMINAL_BTU, Unit
from accounts.models import Affidavit, ServiceAgreement
from billing.bills import planning
from billing.bills.billing_inputs import BillingInputs
from billing.bills.models import OneOffCharge
from billing.bills.planning.facts import Cause, Held
from tariffs import rating
from tariffs.vocabulary import HEAT_FACTOR, PeriodKind
from utilitybo.money import LARGEST_AMOUNT, cents, total
from utilitybo.periods import in_force


@dataclass(frozen=True)
class DraftBill:
    planned: planning.PlannedBill
    agreement: ServiceAgreement
    btu: Decimal | None
    priced: rating.Priced
    one_offs: Sequence[OneOffCharge]
    priced_on: date


@dataclass(frozen=True)
class AccountDrafts:
    """One account's bills, ready to issue, and what holds the next."""

    inputs: BillingInputs
    drafts: Sequence[DraftBill]
    held: Held | None = None


def draft_bills(inputs: BillingInputs, book: rating.Book, run_date: date) -> AccountDrafts:
    """Draft what is due, up to the first period that cannot be priced."""
    at_most, unpriced = None, None
    while True:
        plan = planning.plan(
            inputs.situation, min(run_date, inputs.account.settled_through or run_date), book.rules, at_most=at_most
        )
        last = bool(plan.bills) and plan.bills[-1].kind == PeriodKind.FINAL  # No later bill could carry a charge.
        waiting = [charge for charge in inputs.one_offs.get(None, []) if last or charge.date <= run_date]
        drafts = []
        try:
            for planned in plan.bills:
                carried = inputs.one_offs.get(planned.bill_id, []) if planned.bill_id else []
                one_offs = carried + waiting if planned is plan.bills[-1] else carried
                drafts.append(price(inputs, planned, book, run_date, one_offs))
        except rating.CannotPrice as refusal:
            # BillingPlan again, up to the period before it.
            new = [bill for bill in plan.bills if bill.bill_id is None]
            unpriced = Held(Cause.NO_PRICE, f"The bill for {planned.period} cannot be priced. {refusal}")
            if planned not in new:
                return AccountDrafts(inputs, (), unpriced)
            at_most = new.index(planned)
        else:
            return AccountDrafts(inputs, drafts, unpriced or plan.held)


def service_for(
    inputs: BillingInputs,
    planned: planning.PlannedBill,
    btu: Decimal,
    bill_date: date,
    one_offs: Sequence[OneOffCharge] = (),
) -> rating.Service:
    account, period, agreement = inputs.account, planned.period, inputs.agreement_for(planned.period)
    jurisdiction = account.premise.jurisdiction
    by_volume = bool(planned.measured) and all(part.register.unit != Unit.THERM for part in planned.measured)
    return rating.Service(
        schedule=agreement.schedule.code,
        companion=agreement.companion.code if agreement.companion else "",
        period=period,
        kind=planned.kind,
        therms=cents(total(part.register.therms(part.units, btu) for part in planned.measured)),
        cubic_feet=total(part.cubic_feet for part in planned.measured) if by_volume else None,
        supply=agreement.supply,
        terms=agreement.figures_for(period),
        affidavit=Affidavit.month_for(period) in inputs.affidavit_months,
        customer_class=account.customer_class,
        government=account.government,
        jurisdiction=jurisdiction.code if jurisdiction else "",
        exempt_taxes=frozenset(e.tax.code for e in inputs.exemptions if in_force(e.starts, e.ends, period.end)),
        bill_date=bill_date,
        surcharges=[each.as_rated for each in inputs.surcharges if in_force(each.starts, each.ends, period.last_day)],
        extra_lines=[charge.as_line for charge in one_offs],
    )


def price(
    inputs: BillingInputs,
    planned: planning.PlannedBill,
    book: rating.Book,
    bill_date: date,
    one_offs: Sequence[OneOffCharge],
) -> DraftBill:
    agreement, end = inputs.agreement_for(planned.period), planned.period.end
    btu, problems = None, []
    if any(part.register.unit != Unit.THERM for part in planned.measured):
        if heat := book.elements[HEAT_FACTOR].value_on(end, agreement.schedule.code, inputs.account.customer_class):
            btu = heat.value
        else:
            problems.append(f"{HEAT_FACTOR} has no value on {end}.")
    try:
        # Even without a heat content, pricing goes ahead so that the hold can name all that is missing.
        priced = rating.rate(book, service_for(inputs, planned, btu or NOMINAL_BTU, bill_date, one_offs))
    except rating.CannotPrice as refusal:
        raise rating.CannotPrice(" ".join([*problems, str(refusal)])) from refusal
    if max(priced.therms, total(abs(line.amount) for line in priced.lines)) > LARGEST_AMOUNT / 100:
        problems.append(f"It comes to {priced.total} for {priced.therms} therms, which cannot be right.")
    if problems:
        raise rating.CannotPrice(" ".join(problems))
    return DraftBill(planned, agreement, btu, priced, one_offs, bill_date)
