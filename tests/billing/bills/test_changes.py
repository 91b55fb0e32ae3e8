"""Why one bill is higher than another."""

from billing.bills.changes import changes_for
from billing.bills.operations.charges import charge_for_work
from tests.office import D, day


def test_a_change_is_split_into_days_usage_price_and_one_off_items(okaloosa, staff):
    account = okaloosa.open("RES", "2025-11-01")
    okaloosa.read("2025-12-01", 30)
    okaloosa.bill("2025-12-02")
    okaloosa.factors("2025-12-15", COG="0.60")
    charge_for_work(account=account, description="Relight", amount=D(12), day=day("2025-12-20"), by=staff())
    okaloosa.read("2026-01-03", 80)
    okaloosa.bill("2026-01-04")

    change = changes_for(okaloosa.bills()[1])["last_month"]
    # At 1.2153 + 0.50: three more days of one therm, and 17 therms more. Then 0.10 on all 50.
    assert change.days == D("5.14")
    assert change.usage == D("29.17")
    assert change.price == 5
    assert change.one_off == 12
    assert change.total == D("51.31")
