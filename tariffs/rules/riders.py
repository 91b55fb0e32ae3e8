"""Rules for the riders' worksheets."""

from decimal import Decimal

from pydantic import Field

from tariffs.rules.base import Figure, Section, Share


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
