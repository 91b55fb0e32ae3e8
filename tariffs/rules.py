"""A tariff's rules: the figures that are not prices. Each description is also the admin's help text."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Days = Annotated[int, Field(ge=0, le=366)]
Count = Annotated[int, Field(ge=1, le=1000)]
Month = Annotated[int, Field(ge=1, le=12)]
Share = Annotated[Decimal, Field(ge=0, le=1)]
Figure = Annotated[Decimal, Field(ge=0, max_digits=18, decimal_places=6)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True)


class Section(Strict):
    source: str = Field("", max_length=200, description="The tariff's sections that these rules come from.")

    @property
    def in_use(self) -> bool:
        return True


class BillingRules(Section):
    due_days: Days = Field(description="Days from a bill's date to the last day to pay on time.")
    month_days: Count = Field(30, description="The days of the month that monthly rates are written for.")
    shortest_month: Days = Field(25, description="A regular period of fewer days is scaled by its days.")
    longest_month: Days = Field(35, description="A regular period of more days is scaled by its days.")
    short_period_days: Days = Field(15, description="An initial or final period of fewer days is short.")
    short_period_share: Share = Field(
        Decimal(1), description="The share of the customer charge and minimum that a short period pays."
    )
    fold_short_initial: bool = Field(False, description="Add a short initial period to the next bill.")

    warning_days: Days = Field(45, description="Staff are warned this many days before a factor runs out.")

    def due_date(self, billed_on: date) -> date:
        return billed_on + timedelta(days=self.due_days)


class ReadRules(Section):
    window_days: int = Field(5, ge=0, le=13, description="A bill takes a read this near to its scheduled date.")
    rollover_share: Share = Field(
        Decimal("0.25"),
        description="A lower read is a rollover if it implies less than this share of the dials' range.",
    )
    high_use_multiple: Figure = Field(
        Decimal(5), description="A read is held if its daily use is over this many times the highest so far..."
    )
    high_use_units: int = Field(100, ge=0, description="...and it is over this many meter units in all...")
    high_use_periods: Count = Field(3, description="...and there are this many earlier periods to compare with.")
    estimate_periods: Count = Field(
        3, description="Without last year's period, an estimate averages this many actual periods."
    )
    estimates_before_highest: Count | None = Field(
        None, description="After this many estimates in a row, bill the highest period of the last twelve months."
    )


class RiderRules(Section):
    factor: str = Field("", max_length=30, description="The factor that the worksheet sets. Blank: there is none.")

    @property
    def in_use(self) -> bool:
        return bool(self.factor)


class GasCostRules(RiderRules):
    midcourse_share: Share | None = Field(
        None, description="A midcourse correction may be asked for once costs exceed recoveries by this share."
    )


class CompetitiveRules(RiderRules):
    share: Share = Field(Decimal(1), description="The share of a shortfall or surplus that customers bear or get.")
    schedules: list[str] = Field([], description="The contract schedules whose revenue is compared.")
    base_schedules: list[str] = Field([], description="What those would pay without a companion, by yearly use.")


class ReplacementRules(RiderRules):
    expansion_factor: Figure = Field(Decimal(1), description="The revenue expansion factor, for income taxes.")
    true_up_interest: bool = Field(False, description="A true-up bears interest.")


class CastIronRules(ReplacementRules):
    ad_valorem_rate: Share = Field(Decimal(0), description="The property tax rate.")
    mains_excluded: Figure = Field(Decimal(0), description="The dollars of mains that the rider does not recover.")


class ReviewRules(Section):
    month: Month = Field(1, description="The month in which accounts are reclassified by their year's use.")


class DemandRules(Section):
    term: str = Field("", max_length=40, description="The demand quantity that is reviewed. Blank: there is none.")
    month: Month = Field(1, description="The month of the review.")
    therms_per_unit: Count = Field(1, description="The therms in one unit of the quantity.")
    history_months: Count = Field(36, description="The months of use that are looked at.")
    least_history_months: Count = Field(12, description="With fewer months of use, the quantity is left alone.")
    exceedances: Count = Field(3, description="It rises only after this many days above it...")
    exceedance_months: Count = Field(36, description="...within this many months.")
    floor_term: str = Field("", max_length=40, description="The agreement's term that it never falls below.")
    monthly_fallback: bool = Field(False, description="With no daily reads, take the highest month's daily average.")

    @property
    def in_use(self) -> bool:
        return bool(self.term)


class Rules(Strict):
    billing: BillingRules
    reads: ReadRules = ReadRules()
    pga: GasCostRules = GasCostRules()
    eccr: RiderRules = RiderRules()
    cra: CompetitiveRules = CompetitiveRules()
    safe: ReplacementRules = ReplacementRules()
    cibsr: CastIronRules = CastIronRules()
    reclassification: ReviewRules = ReviewRules()
    demand: DemandRules = DemandRules()


class Term(Strict):
    """Something that an agreement states, such as a demand quantity or a contract rate."""

    name: str = Field(max_length=80)
    unit: str = Field("", max_length=20)
    whole: bool = False
    confidential: bool = False
