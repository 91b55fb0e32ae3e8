from billing.ledger import aging
from billing.ledger.chart import GL
from billing.ledger.operations import charge, post, reversal_of
from tests.office import D, day


def posted(office, when, amount, number="1"):
    entry = charge(office.account(number).pk, day(when), "adjustment", "Sample", GL.CASH, D(amount))
    return post(office.utility, [entry])[0]


def aged(office, when):
    return list(aging.aged(office.utility.accounts.all(), day(when)))


def test_a_credit_settles_the_oldest_charge_and_each_band_ends_on_its_day(fcg):
    fcg.open("RS-100", "2024-01-01")
    # 91, 90, 60, 30 and 0 days before 30 June.
    for when, amount in (("03-31", 100), ("04-01", 8), ("05-01", 4), ("05-31", 2), ("06-30", 1), ("06-30", -40)):
        posted(fcg, f"2024-{when}", amount)
    assert aged(fcg, "2024-06-30") == [("1", [1, 2, 4, 8, 60])]
    assert aged(fcg, "2024-07-01") == [("1", [0, 1, 2, 4, 68])]


def test_a_reversed_charge_does_not_make_an_old_debt_look_new(fcg):
    fcg.open("RS-100", "2024-01-01")
    posted(fcg, "2024-01-10", 50)
    wrong = posted(fcg, "2024-06-01", 30)
    post(fcg.utility, [reversal_of(wrong, day=day("2024-06-20"), kind="adjustment", description="Undone")])
    assert aged(fcg, "2024-06-19") == [("1", [0, 30, 0, 0, 50])]
    assert aged(fcg, "2024-06-20") == [("1", [0, 0, 0, 0, 50])]


def test_accounts_with_a_balance_come_in_order_across_batches(fcg, settings):
    settings.BATCH_SIZE = 2
    for number in "3124":
        fcg.open("RS-100", "2024-01-01", number)
    for number, amount in (("3", 7), ("1", -5), ("2", 9), ("2", -9)):
        posted(fcg, "2024-01-10", amount, number)
    assert aged(fcg, "2024-01-11") == [("1", [-5, 0, 0, 0, 0]), ("3", [0, 7, 0, 0, 0])]
