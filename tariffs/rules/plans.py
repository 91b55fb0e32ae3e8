"""Rules for corrections, and for budget and summary billing."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from tariffs.rules.base import Count, Days, Dollars, Month, Section, Share
from tariffs.rules.credit import Band


class CorrectionRules(Section):
    backbill_months: Count = Field(12, description="An undercharge is billed for at most this many months back.")
    adjustment_limit: Dollars = Field(Decimal(100), description="An adjustment above this needs a second person.")
    tolerance: Share = Field(
        Decimal("0.02"), description="Bills are adjusted for a meter whose error is more than this."
    )
    refund_months: Count = Field(12, description="A fast meter's refund covers at most this many months...")
    half_since_test: bool = Field(
        True, description="...or half the time since its last test; a known cause, or an overdue test, lengthens it."
    )
    test_interval_months: Count = Field(120, description="A meter is due for a test after this many months.")
    free_test_months: Count = Field(12, description="A test is free if the meter has had none in this many months.")
    test_deposits: list[Band] = Field(
        [], description="The deposit for any other test, by the meter's size in cubic feet an hour."
    )
    deposit_tolerance: Share = Field(
        Decimal("0.02"), description="That deposit is refunded if the meter is this much fast."
    )
    deposit_offsets: bool = Field(False, description="A deposit that is kept comes off a slow meter's back-bill.")
    tampering_interest: Share = Field(Decimal(0), description="Simple interest, a year, on gas lost to tampering.")


class BudgetRules(Section):
    schedules: list[str] = Field([], description="The schedules that may join. Empty: there is no plan.")
    no_balance: bool = Field(False, description="Joining needs no balance at all, rather than none past due.")
    year_round: bool = Field(False, description="An account whose gas was turned off in the last year cannot join.")
    basis: Literal["bills", "usage"] = Field("bills", description="A year's bills; or its use, at today's prices.")
    reset_month: Month | None = Field(None, description="The month of the yearly reset. Blank: each anniversary.")
    refund_credit: bool = Field(False, description="The reset refunds a credit, rather than spreading it.")
    quarterly_share: Share = Field(
        Decimal("0.15"), description="A quarterly review changes the monthly amount by this share or more."
    )
    half_year_share: Share | None = Field(
        None, description="The half-year review changes it by more than this share..."
    )
    half_year_dollars: Dollars | None = Field(None, description="...or these dollars, whichever is less.")
    reviews_clear_balance: bool = Field(False, description="A review aims at no deferred balance at the reset.")
    collections_allowed: Days | None = Field(
        None, description="More collection visits than this in a year end the plan."
    )
    bar_months: Days = Field(
        0,
        title="Months before rejoining",
        description="Someone removed for arrears cannot rejoin for this many months.",
    )

    @property
    def in_use(self) -> bool:
        return bool(self.schedules)


class SummaryRules(Section):
    least_accounts: Count | None = Field(
        None, title="Minimum accounts", description="The accounts that a customer needs. Blank: no plan."
    )
    days_to_pay: Days = Field(10, description="A statement that is unpaid after this many days ends the plan.")

    @property
    def in_use(self) -> bool:
        return self.least_accounts is not None
