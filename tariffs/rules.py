"""A tariff's rules: the figures that are not prices. Each description is also the admin's help text."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Days = Annotated[int, Field(ge=0, le=366)]
Count = Annotated[int, Field(ge=1, le=1000)]
Share = Annotated[Decimal, Field(ge=0, le=1)]
Figure = Annotated[Decimal, Field(ge=0, max_digits=18, decimal_places=6)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True)


class Section(Strict):
    source: str = Field("", max_length=200, description="The tariff's sections that these rules come from.")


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


class Rules(Strict):
    billing: BillingRules
    reads: ReadRules = ReadRules()


class Term(Strict):
    """Something that an agreement states, such as a demand quantity or a contract rate."""

    name: str = Field(max_length=80)
    unit: str = Field("", max_length=20)
    whole: bool = False
    confidential: bool = False
