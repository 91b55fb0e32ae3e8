"""A year in the life of a utility, lived through the real operations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random

from django.db import transaction

from accounts.metering import Register
from accounts.models import Account, Cycle
from accounts.operations.meters import NewMeter, exchange_meter
from accounts.operations.reads import NewRead, check_reads, store_reads
from billing.banking.models import Debit
from billing.banking.operations.debiting import make_debit_file
from billing.bills.operations.runs import start_run
from billing.daily.operations import run_daily
from billing.demo.people import Household
from billing.payments.operations.receiving import NewPayment, store_payments
from billing.plans.models import SummaryMember
from billing.plans.operations.summaries import attend_summaries
from tariffs.models import Utility
from utilitybo.periods import DAY, EARLIEST, add_months

# Bills go out once the days allowed for a late read have passed.
BILLED_AFTER = timedelta(days=6)
# By their places in each utility.
LATE_PAYER, NON_PAYER = 5, 6


@dataclass
class Year:
    utility: Utility
    households: Sequence[Household]
    first_month: date
    today: date
    dice: Random
    collected_to: date = EARLIEST

    @property
    def accounts(self) -> list[Account]:
        return [household.account for household in self.households]

    def live(self, tick: Callable[[], object]) -> None:
        """Read and bill each cycle every month. What was read in the last few days is left for the visitor to bill."""
        cycles = list(self.utility.cycles.all())
        months = (add_months(self.first_month, ahead) for ahead in range(1, 16))
        for day, cycle in ((month.replace(day=cycle.read_day), cycle) for month in months for cycle in cycles):
            if day > self.today:
                break
            self.read(cycle, day)
            if day + BILLED_AFTER <= self.today:
                self.collect(day + BILLED_AFTER)
                start_run(utility=self.utility, cycle=cycle, day=day + BILLED_AFTER, make_pdfs=False)
                attend_summaries(utility=self.utility, day=day + BILLED_AFTER)
            tick()
        self.collect(self.today)

    def collect(self, day: date) -> None:
        """Take the payments that have come since the last time, and do what has fallen due."""
        places = {household.account.pk: place for place, household in enumerate(self.households)}
        bills = self.utility.bills.live().filter(replaces=None, date__gt=self.collected_to - timedelta(days=60))
        payments, summarized = [], set(SummaryMember.objects.values_list("account", flat=True))
        for bill in bills.select_related("account").defer("printed").order_by("id"):
            place = places.get(bill.account_id, 0)
            tardy = place == LATE_PAYER and bill.sequence % 4 == 0
            paid_on = bill.due_on + timedelta(days=6 if tardy else -(bill.account_id % 15) - 1)
            if bill.account_id in summarized:
                paid_on = bill.date + timedelta(days=4)
            stopped = bill.account.autopay or (place == NON_PAYER and (self.today - bill.date).days < 100)
            if (
                self.collected_to < paid_on <= day
                and min(bill.amount_due, bill.charges - bill.deferred + bill.adjustments) > 0
                and not stopped
            ):
                amount = (
                    min(bill.amount_due, bill.charges - bill.deferred + bill.adjustments)
                    if not bill.past_due
                    else bill.charges - bill.deferred
                )
                payments.append(NewPayment(bill.account.number, paid_on, amount, str(1000 + bill.pk)))
        store_payments(utility=self.utility, payments=payments)
        due = Debit.objects.filter(account__utility=self.utility, status=Debit.Status.SCHEDULED, date__lt=day)
        for debit_on in sorted(set(due.values_list("date", flat=True))):
            make_debit_file(utility=self.utility, day=debit_on - DAY)
        self.collected_to = day
        if day.day < 15 or (self.today - day).days < 45:
            run_daily(utility=self.utility, day=day)

    @transaction.atomic
    def read(self, cycle: Cycle, day: date) -> None:
        """Most meters are read. A few have a story: see `STORIES`."""
        months_ago = (self.today - day - BILLED_AFTER).days // 30
        reads = []
        for place, household in enumerate(self.households):
            if household.account.cycle_id == cycle.pk:
                reading: int | None = household.burn(day, self.dice)
                if story := STORIES.get((place, months_ago)):
                    reading = story(household, day)
                if reading is not None:
                    reads.append(NewRead(household.meter, day, reading))
        store_reads(utility=self.utility, reads=reads)
        check_reads(utility=self.utility)


def _locked_gate(household: Household, day: date) -> None:
    """No read, so the bill is estimated."""


def _misread(household: Household, day: date) -> int:
    """Far below the last read, so the account is held."""
    return (household.reading - 10**household.dials // 3) % 10**household.dials


def _exchanged(household: Household, day: date) -> int:
    old, household.meter = household.account.installations.get(ends=None), f"{household.meter}B"
    new = NewMeter(household.meter, 0, Register(household.dials))
    exchange_meter(installation=old, final_reading=household.reading, meter=new, day=day - timedelta(days=4))
    household.reading = 2
    return household.reading


# By a household's place in its utility, and how many bills ago.
STORIES: dict[tuple[int, int], Callable[[Household, date], int | None]] = {
    (1, 0): _locked_gate,
    (2, 7): _locked_gate,
    (2, 8): _locked_gate,
    (3, 0): _misread,
    (4, 3): _exchanged,
}
