"""Rules for extending mains and services."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from tariffs.rules.base import Count, Figure, Section, Share


class ExtensionRules(Section):
    multiple: Figure | None = Field(None, description="The allowance is this many times a year's margin.")
    no_allowance: list[str] = Field([], description="The schedules whose customers earn none.")
    window_months: Count = Field(60, description="Months from going into service in which an advance is refundable.")
    window_negotiable: bool = Field(False, description="An agreement may set another window.")
    recalculation: Literal["first_year", "on_request", "agreed_date", "anniversaries"] = Field(
        "first_year", description="When the allowance is worked out again from what was billed."
    )
    anniversaries: Count = Field(5, description="How many anniversaries of the advance bring a refund.")
    further_customers: bool = Field(True, description="Each further customer brings a refund.")
    commitments: bool = Field(False, description="An applicant may commit to take or pay for a yearly volume...")
    commitment_years: Count | None = Field(None, description="...for at most this many years.")
    valve_scfh: int | None = Field(
        None,
        ge=1,
        title="Valve limit, in cubic feet an hour",
        description="The largest load, other than a house's, that may have an excess flow valve.",
    )

    @property
    def in_use(self) -> bool:
        return self.multiple is not None


class AreaRules(Section):
    name: str = Field("", max_length=80, description="The surcharge, as bills print it. Blank: there is none.")
    longest_years: int = Field(10, ge=1, le=30, description="The longest amortization period.")
    reassess_years: list[Count] = Field([3], description="The anniversaries on which it is reassessed.")
    connected_share: Share = Field(
        Decimal("0.8"), description="The first comes sooner, once this share of the forecast load is connected."
    )
    monthly_for_fixed_rate: bool = Field(False, description="Customers with no per-therm rate pay it by the month.")

    @property
    def in_use(self) -> bool:
        return bool(self.name)
