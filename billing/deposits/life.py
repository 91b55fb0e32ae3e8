"""A deposit's whole life, worked out from its facts. Pure: no database and no clock.

The daily job and restating both go by `life_of`, and post only what the ledger lacks. So a fact that is keyed late or
put right gives the same result as one that was known in time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from accounts.standing import Standing
from billing.deposits import terms
from tariffs.rules import Rules
from tariffs.rules.credit import DepositRules
from utilitybo.money import ZERO
from utilitybo.periods import DAY, Period, add_months, whole_months
from utilitybo.timelines import Timeline

# The kinds of entry by which a deposit credits its account.
INTEREST = "deposit_interest"
RETURN = "deposit_applied"


@dataclass(frozen=True)
class Credit:
    """Interest, or some or all of the deposit, that goes to the account."""

    kind: str
    day: date
    amount: Decimal
    working: str = field(default="", compare=False)


@dataclass(frozen=True)
class DepositFacts:
    """All that decides what becomes of one deposit, as it is now known."""

    amount: Decimal
    # The day that it was paid, billed or brought in.
    taken_on: date
    # None while a billed one is unpaid.
    received_on: date | None
    # Of one that was brought in: the day to which the earlier system had paid its interest.
    earns_from: date | None
    early_returns: Sequence[Credit]
    service_since: date
    account_starts: date
    service_ends: date | None
    history: terms.CreditHistory
    standing: Timeline[Standing]
    rules: Timeline[Rules]

    @property
    def first_day(self) -> date:
        """Nothing happens to it before this."""
        return self.earns_from or self.received_on or self.taken_on


@dataclass
class Life:
    """What a deposit has credited to its account by some day, oldest first, and how it then stands."""

    held: Decimal
    interest_paid_to: date | None
    credits: list[Credit] = field(default_factory=list)
    higher_from: date | None = None
    returned_on: date | None = None
    # The next day on which something may fall due.
    next_on: date | None = None


def life_of(facts: DepositFacts, through: date) -> Life:
    """What should have become of a deposit by the end of a day.

    Interest is credited on each anniversary, and with each return. A move-out or an early return is known to have
    happened, so the days before it count even if they are after `through`.
    """
    known_returns = _known_returns(facts)
    through = max([through, *(known.day - DAY for known in known_returns)])
    refund_on = refund_day(facts)
    higher_from = higher_rate_day(facts)

    events = known_returns + [Credit(INTEREST, day, ZERO) for day in _anniversaries(facts, through)]
    if refund_on and refund_on <= through:
        months = facts.rules.on(refund_on).deposits.qualifying_months
        events.append(Credit(RETURN, refund_on, facts.amount, f"{months} months, with a good credit history"))

    life = Life(held=facts.amount, interest_paid_to=facts.first_day if facts.received_on else None)
    for event in sorted(events, key=lambda event: event.day):
        _credit_interest(life, facts, event.day, higher_from)
        if event.kind == RETURN:
            _give_back(life, event)
        if life.returned_on:
            break

    if higher_from and higher_from <= min(through, life.returned_on or date.max):
        life.higher_from = higher_from
    if facts.received_on and not life.returned_on:
        life.next_on = _next_day(facts, through, [refund_on, higher_from])
    return life


def refund_day(facts: DepositFacts) -> date | None:
    """The first day on which it is a household's, its months are complete and the credit history is good."""
    if not facts.received_on:
        return None
    # Before the account came in, an earlier system still held the deposit.
    for span, standing, rules in _spans(facts, max(facts.first_day, facts.account_starts)):
        if standing.is_residential:
            complete_on = terms.qualifying_day(facts.service_since, facts.received_on, rules)
            day = terms.first_good_day(facts.history, max(complete_on, span.start), rules)
            if day and day in span:
                return day
    return None


def higher_rate_day(facts: DepositFacts) -> date | None:
    """The first day on which it is not a household's, and has earned the higher rate."""
    if not facts.received_on:
        return None
    for span, standing, rules in _spans(facts, facts.first_day):
        if standing.is_residential or rules.higher_interest is None:
            continue
        complete_on = terms.higher_rate_day(facts.service_since, facts.received_on, rules)
        history = facts.history if rules.higher_needs_record else []
        day = terms.first_good_day(history, max(complete_on, span.start), rules)
        if day and day in span:
            return day
    return None


def _spans(facts: DepositFacts, since: date) -> Iterator[tuple[Period, Standing, DepositRules]]:
    """All time from a day on, cut wherever the account's class or the rules change."""
    for of_class, standing in facts.standing.spans(Period(since, date.max)):
        for span, rules in facts.rules.spans(of_class):
            yield span, standing, rules.deposits


def _known_returns(facts: DepositFacts) -> list[Credit]:
    """What staff gave back early, and all that is left when service ends."""
    returns = list(facts.early_returns)
    if facts.service_ends:
        returns.append(Credit(RETURN, facts.service_ends, facts.amount, "Service ended"))
    return [Credit(RETURN, max(known.day, facts.first_day), known.amount, known.working) for known in returns]


def _anniversaries(facts: DepositFacts, through: date) -> Iterator[date]:
    if not facts.received_on:
        return
    day = _anniversary_after(facts.received_on, facts.first_day)
    while day <= through:
        yield day
        day = _anniversary_after(facts.received_on, day)


def _anniversary_after(received_on: date, day: date) -> date:
    return add_months(received_on, 12 * (whole_months(received_on, day) // 12 + 1))


def _credit_interest(life: Life, facts: DepositFacts, day: date, higher_from: date | None) -> None:
    if not (facts.received_on and life.interest_paid_to):
        return
    earned = terms.interest(
        held=life.held,
        received=facts.received_on,
        since=life.interest_paid_to,
        to=day,
        higher_from=higher_from,
        rules=facts.rules,
        standing=facts.standing,
    )
    if earned.amount:
        life.credits.append(Credit(INTEREST, day, earned.amount, earned.working))
    # With no working, it earns nothing yet, and these days may still count later.
    if earned.working:
        life.interest_paid_to = day


def _give_back(life: Life, wanted: Credit) -> None:
    amount = min(wanted.amount, life.held)
    life.credits.append(Credit(RETURN, wanted.day, amount, wanted.working))
    life.held -= amount
    if not life.held:
        life.returned_on = wanted.day


def _next_day(facts: DepositFacts, through: date, qualifying_days: Sequence[date | None]) -> date:
    """Its next anniversary, a day on which it qualifies, or the month's end, when interest is accrued."""
    assert facts.received_on
    done_through = max(through, facts.first_day)
    coming = [_anniversary_after(facts.received_on, done_through), Period.month_of(done_through + DAY).last_day]
    coming += [day for day in qualifying_days if day and day > through]
    return min(coming)
