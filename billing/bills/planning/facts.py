"""What the planner knows about an account, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from accounts.metering import Calendar, Register
from tariffs.vocabulary import PeriodKind
from utilitybo.periods import Period


class Basis(StrEnum):
    """Where a closing reading came from."""

    ACTUAL = "actual"
    CUSTOMER = "customer"
    ESTIMATED = "estimated"
    # Between two actual reads, by days.
    PRORATED = "prorated"


class Cause(StrEnum):
    """Why an account is held."""

    HELD_READ = "held_read"
    NO_READ = "no_read"
    NO_PRICE = "no_price"
    OTHER = "other"


class Held(Exception):
    def __init__(self, cause: Cause, reason: str) -> None:
        super().__init__(reason)
        self.cause = cause


@dataclass(frozen=True, slots=True)
class MeterRead:
    date: date
    reading: int
    basis: Basis = Basis.ACTUAL
    # Why it is held; empty for an accepted read.
    doubt: str = ""


@dataclass(frozen=True, slots=True)
class MeterFacts:
    """One installation, with its reads since it was last billed on an actual one."""

    id: int
    number: str
    point: int
    register: Register
    starts: date
    ends: date | None
    reads: Sequence[MeterRead]

    @property
    def actual_reads(self) -> list[MeterRead]:
        return [read for read in self.reads if not read.doubt and read.basis != Basis.ESTIMATED]

    def accepted_on(self, day: date) -> MeterRead | None:
        return next((read for read in self.reads if read.date == day and not read.doubt), None)


@dataclass(frozen=True, slots=True)
class Measured:
    """One meter's part of one bill."""

    installation_id: int
    meter: str
    point: int
    register: Register
    period: Period
    start_reading: int
    end_reading: int
    units: int
    basis: Basis

    @property
    def cubic_feet(self) -> Decimal:
        return self.register.cubic_feet(self.units)


@dataclass(frozen=True, slots=True)
class PlannedBill:
    period: Period
    kind: PeriodKind
    measured: tuple[Measured, ...]
    # The issued bill for this period, if there is one, and whether it must be issued again.
    bill_id: int | None = None
    revised: bool = False

    @property
    def estimated(self) -> bool:
        return any(part.basis == Basis.ESTIMATED for part in self.measured)

    @property
    def is_firm(self) -> bool:
        """It closes on actual reads, so no later one can revise it."""
        return all(part.basis in (Basis.ACTUAL, Basis.CUSTOMER) for part in self.measured)


@dataclass(frozen=True, slots=True)
class Usage:
    """One point of delivery's gas in one earlier period."""

    point: int
    period: Period
    cubic_feet: Decimal
    estimated: bool = False


@dataclass(frozen=True, slots=True)
class Situation:
    starts: date
    calendar: Calendar
    meters: Sequence[MeterFacts] = ()
    # Live bills, oldest first: the last year's, and every estimate that is not yet settled.
    bills: Sequence[PlannedBill] = ()
    past_usage: Sequence[Usage] = ()
    ends: date | None = None
    metered: bool = True
    # The gas has been off since then, so there is nothing to estimate.
    off_since: date | None = None
    # Service began in an earlier system, so the first bill here is a regular one.
    brought_in: bool = False
