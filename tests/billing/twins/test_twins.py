"""Once its facts are corrected, an account stands as its twin does, which was keyed right from the start.

`scripts/twins` runs other seeds through the same test, by the variables that are read here.
"""

import os
from collections import Counter

import pytest

from billing.ledger.queries import running_balance
from tests.billing.twins.comparison import compare
from tests.billing.twins.histories import draw_history
from tests.billing.twins.keying import Keying, Pair
from tests.billing.twins.mistakes import draw_mistakes
from tests.billing.twins.records import load_records
from tests.billing.twins.utilities import TARIFFS, TaxedOffice, tariff_of
from utilitybo.batches import in_batches

QUICK_SEEDS = "4 48"
PAIRS_IN_A_UTILITY = 100


def seeds_in(text):
    """Numbers and ranges, such as "7 100-199"."""
    seeds = []
    for word in text.split():
        first, _, last = word.partition("-")
        seeds += range(int(first), int(last or first) + 1)
    return seeds


def batches():
    seeds = seeds_in(os.environ.get("TWINS_SEEDS") or QUICK_SEEDS)
    for tariff in TARIFFS:
        for batch in in_batches([seed for seed in seeds if tariff_of(seed) is tariff], PAIRS_IN_A_UTILITY):
            yield pytest.param(tariff, batch, id=f"{tariff.code}-from-{batch[0]}")


def draw_pair(seed):
    history = draw_history(seed)
    left_out = os.environ.get("TWINS_WITHOUT", "").split()
    return Pair(history, [mistake for mistake in draw_mistakes(history) if mistake.name not in left_out])


def judge(pair, records):
    """What is wrong with a pair, and the exceptions that applied to it."""
    if pair.problems:
        return pair.problems, set()
    differences = []
    exceptions = set()
    for number, house in enumerate(pair.history.houses):
        verdict = compare(records[pair.right.number(number)], records[pair.wrong.number(number)], house, pair.mistakes)
        differences += [f"{pair.wrong.number(number)}: {difference}" for difference in verdict.differences]
        exceptions |= verdict.exceptions
    return differences, exceptions


def report(pair, differences):
    lines = [f"Seed {pair.history.seed} ({pair.history.tariff.code})"]
    lines += [f"  Mistake: {mistake}" for mistake in pair.mistakes]
    lines += [f"  {difference}" for difference in differences]
    if os.environ.get("TWINS_LEDGERS"):
        for number in range(len(pair.history.houses)):
            lines += ledger_lines(pair.right.account(number)) + ledger_lines(pair.wrong.account(number))
    return "\n".join(lines)


def ledger_lines(account):
    lines = [f"  Ledger of {account.number}"]
    for entry, owed in running_balance(account):
        dates = f"{entry.date} from {entry.effective_on} due {entry.due_on or '-'!s:10}"
        lines.append(f"    {dates} {entry.amount:8} {owed:8} {entry.description}")
    return lines


@pytest.mark.parametrize(("tariff", "seeds"), list(batches()))
def test_twins_end_the_same(db, time_machine, tariff, seeds):
    office = TaxedOffice(tariff)
    pairs = [draw_pair(seed) for seed in seeds]

    keying = Keying(office, pairs, time_machine)
    keying.live_through()

    records = load_records(office.utility)
    reports = list(keying.problems)
    tally = Counter()
    for pair in pairs:
        differences, exceptions = judge(pair, records)
        if differences:
            reports.append(report(pair, differences))
        tally.update(["differ"] if differences else exceptions or ["the same to the cent"])
    print(f"\n{len(pairs)} pairs at {tariff.code}: {dict(tally)}")  # noqa: T201
    if reports:
        pytest.fail("\n".join(reports), pytrace=False)
