"""Fictional customers, and the gas that they burn."""

from dataclasses import dataclass
from datetime import date
from random import Random

from accounts.metering import Register
from accounts.models import Account, Customer, Cycle, Premise
from accounts.operations.agreements import NewAgreement
from accounts.operations.meters import NewMeter
from accounts.operations.opening import NewAccount, open_accounts
from billing.demo.plan import DemoPlan, Group
from tariffs.models import Utility
from tariffs.vocabulary import CustomerClass
from utilitybo.periods import add_months


@dataclass
class Household:
    """An account, and what its meter really shows."""

    account: Account
    meter: str
    reading: int
    dials: int
    monthly: float
    season: list[float]

    def burn(self, day: date, dice: Random) -> int:
        self.reading += round(self.monthly * self.season[day.month - 1] * dice.uniform(0.88, 1.12))
        self.reading %= 10**self.dials
        return self.reading


def settle(plan: DemoPlan, utility: Utility, first_number: int, first_month: date, dice: Random) -> list[Household]:
    ours = plan.utilities[utility.code]
    cycles = [Cycle.objects.create(utility=utility, code=str(day), read_day=day) for day in ours.cycles]
    schedules = {schedule.code: schedule for schedule in utility.schedules.all()}
    town = utility.jurisdictions.get(code=next(iter(plan.jurisdictions)))
    groups = [group for group in ours.accounts for _ in range(group.count)]
    accounts = []
    for place, group in enumerate(groups):
        number, cycle, schedule = first_number + place, cycles[place % len(cycles)], schedules[group.schedule]
        starts = first_month.replace(day=cycle.read_day)
        meter = NewMeter(f"G{number}", dice.randrange(10**4), Register(dials=6 if group.business else 4))
        accounts.append(
            NewAccount(
                number=str(number),
                customer=Customer(
                    name=_name(plan, group, dice),
                    email=f"{number}@customers.example",
                    phone=f"850-555-01{place % 99:02}",
                ),
                premise=Premise(
                    utility=utility,
                    address=f"{100 + place * 2} {dice.choice(plan.streets)}",
                    city="Sampleton",
                    state="FL",
                    zip="00000",
                    jurisdiction=None if place % 5 == 4 else town,
                ),
                customer_class=CustomerClass.COMMERCIAL if group.business else CustomerClass.RESIDENTIAL,
                government=group.government,
                cycle=cycle,
                agreement=NewAgreement(schedule, schedules.get(group.companion), terms=group.terms),
                starts=starts,
                service_since=add_months(starts, -dice.randrange(1, 30)),
                meter=meter if schedule.metered else None,
            )
        )
    return [
        Household(
            outcome.record,
            new.meter.number,
            new.meter.reading,
            new.meter.register.dials,
            group.therms * dice.uniform(0.7, 1.3),
            plan.seasons["steady" if group.business else "heating"],
        )
        for group, new, outcome in zip(groups, accounts, open_accounts(utility=utility, accounts=accounts), strict=True)
        if outcome.record and new.meter
    ]


def _name(plan: DemoPlan, group: Group, dice: Random) -> str:
    family = dice.choice(plan.family_names)
    if group.government:
        return f"Sampleton {family} School"
    return f"{family} {dice.choice(plan.trades)}" if group.business else f"{dice.choice(plan.given_names)} {family}"
