"""Each expected figure is worked out from the tariff's own rates."""

from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.rating import CannotPrice, DatedValue, Service, rate
from tariffs.vocabulary import Kind, PeriodKind
from tests.office import D, day
from utilitybo.money import cents
from utilitybo.periods import Period

STARTS = {"fcg": "2023-06-01", "pgs": "2013-06-01", "indiantown": "2004-06-01", "okaloosa": "2025-11-01"}
FACTORS = {"PGA": D("0.80"), "CRA": D("0.01"), "COG": D("0.50"), "POOL_GAS": D("0.70")}


@pytest.fixture
def price(books):
    def price(utility, schedule, therms, days=30, starts=None, terms=None, book=None, **options):
        start = day(starts or STARTS[utility])
        terms = {name: D(value) for name, value in (terms or {}).items()}
        options.setdefault("overrides", FACTORS)
        service = Service(schedule, Period(start, start + timedelta(days)), D(therms), terms=terms, **options)
        return rate(book or books[utility], service)

    return price


def amounts(priced):
    return " ".join(f"{line.code}={line.amount}" for line in priced.lines)


@pytest.mark.parametrize(
    ("case", "options", "expected"),
    [
        (("fcg", "RS-100", 20), {}, "customer=19.00 distribution=11.48 PGA=16.00 ECCR=3.36 CRA=0.20 SAFE=0.44"),
        (("fcg", "RS-1", 0), {}, "customer=18.00 distribution=0.00 PGA=0.00 ECCR=0.00 CRA=0.00 SAFE=0.44"),
        (
            ("fcg", "GS-120K", 10000),
            {"terms": {"dcq": 500}, "supply": "supplier"},
            "customer=375.00 demand=359.50 distribution=2833.60 ECCR=298.70 CRA=100.00 SAFE=0.98",
        ),
        (("fcg", "GL", 0), {"terms": {"lamps": 2}}, "lamp=21.38 PGA=28.80 ECCR=2.54 CRA=0.36 SAFE=0.44"),
        (("fcg", "RSG", 20), {}, "customer=25.00 first_14=0.00 over_14=3.45 PGA=16.00 ECCR=5.12 CRA=0.20"),
        (("fcg", "CSG", 26), {}, "customer=36.00 first_26=0.00 PGA=20.80 ECCR=1.56 CRA=0.26"),
        (("fcg", "NGV-I", 100), {}, "customer=31.00 distribution=23.23 PGA=80.00 CRA=1.00"),
        (("fcg", "NGV-PUBLIC", 10), {}, "station=5.00 PGA=8.00"),
        (
            ("fcg", "NGV-II", 100),
            {"companion": "GS-1", "terms": {"facilities_investment": 50000, "dispensing_fee": 75}},
            "customer=31.00 distribution=57.95 facilities=800.00 dispensing=75.00 "
            "PGA=80.00 ECCR=5.99 CRA=1.00 SAFE=0.44",
        ),
        (
            ("fcg", "KDS", 1000),
            {"terms": {"contract_rate": "0.1", "commodity_rate": "0.5", "minimum_bill": 250}},
            "contract=100.00 commodity=500.00 contract_minimum=150.00",
        ),
        (("fcg", "RNGS", 0), {"terms": {"monthly_charge": 9000}}, "rng_service=9000.00"),
        (("pgs", "WHS", 1000), {}, "customer=150.00 distribution=149.34 PGA=800.00 CRA=10.00 CIBSR=0.78"),
        (("indiantown", "TS-1", 40), {}, "customer=12.50 transportation=3.80 CRA=0.40 POOL_GAS=28.00"),
        (
            ("indiantown", "TS-3", 2000),
            {"terms": {"mdtq": 10}, "supply": "supplier"},
            "customer=60.00 transportation=80.14 demand=25.10 CRA=20.00",
        ),
        (
            ("indiantown", "TS-3", 2000),
            {"starts": "2003-10-01", "supply": "supplier"},
            "customer=50.00 transportation=111.24 CRA=20.00",
        ),
        (("okaloosa", "GOV-HOUSING", 100), {"terms": {"dwellings": 4}}, "dwelling=37.96 distribution=55.01 COG=50.00"),
        (
            ("okaloosa", "SMALL-COM", 600),
            {},
            "customer=17.00 first_150=187.19 next_350=367.71 over_500=80.98 COG=300.00",
        ),
        (("okaloosa", "WHOLESALE", 10000), {}, "bulk=587.70 COG=5000.00 minimum=1112.30"),
        (("okaloosa", "WHOLESALE", 30000), {}, "bulk=1763.10 COG=15000.00"),
        (("okaloosa", "MILITARY", 1000), {}, "bulk=687.00 COG=500.00"),
        (
            ("okaloosa", "GAS-LIGHT", 0),
            {"terms": {"lights_small": 2, "lights_large": 1}},
            "light_small=50.00 light_large=43.00",
        ),
    ],
)
def test_a_schedule_prices_as_its_sheet_says(price, case, options, expected):
    assert amounts(price(*case, **options)) == expected


@pytest.mark.parametrize(("days", "customer"), [(24, "15.20"), (25, "19.00"), (35, "19.00"), (36, "22.80")])
def test_a_long_or_short_regular_period_scales_the_customer_charge_but_not_safe(price, days, customer):
    lines = {line.code: str(line.amount) for line in price("fcg", "RS-100", 20, days).lines}
    assert lines["customer"] == customer
    assert lines["SAFE"] == "0.44"


def test_a_long_period_widens_the_blocks(price):
    # 45 days: 225 therms at 1.24790, and the other 375 within the second block, at 1.05060.
    assert (
        amounts(price("okaloosa", "SMALL-COM", 600, 45)) == "customer=25.50 first_150=280.78 next_350=393.98 COG=300.00"
    )


@pytest.mark.parametrize(
    ("utility", "schedule", "days", "customer"),
    [("pgs", "WHS", 14, 75), ("pgs", "WHS", 15, 150), ("fcg", "RS-100", 3, 19)],
)
def test_only_peoples_halves_a_short_final_period(price, utility, schedule, days, customer):
    assert price(utility, schedule, 0, days, kind=PeriodKind.FINAL).total_of(Kind.CUSTOMER) == customer


@pytest.mark.parametrize(("month", "discount"), [(12, "-352.37"), (13, "-264.28"), (48, "-88.09"), (49, "0")])
def test_the_development_discount_steps_down_on_the_therms_above_the_base(price, month, discount):
    # 2,000 of 3,000 therms are above the base, at 0.44046: 880.92.
    priced = price(
        "fcg", "EDGS", 3000, companion="GS-25K", terms={"contract_month": month, "base_annual_therms": 12000}
    )
    assert priced.total_of(Kind.DISCOUNT) == D(discount)


@pytest.mark.parametrize(("affidavit", "charge"), [(True, "20.00"), (False, "80.14")])
def test_no_affidavit_means_no_flexible_rate(price, affidavit, charge):
    terms = {"mdtq": 10, "contract_rate": "0.01"}
    priced = price("indiantown", "CTS", 2000, companion="TS-3", terms=terms, affidavit=affidavit)
    assert priced.total_of(Kind.DISTRIBUTION) == D(charge)


@pytest.mark.parametrize(
    ("case", "options", "cause"),
    [
        (
            ("fcg", "RS-100", 1),
            {"starts": "2023-12-15", "overrides": {}},
            "PGA, ECCR, CRA and SAFE have no value on 2024-01-14",
        ),
        (("pgs", "RS", 1), {}, "RS has no base rate"),
        (("fcg", "GS-120K", 1), {}, "needs the agreement's dcq"),
        (("fcg", "RS-10", 1), {}, "Did you mean RS-100"),
        (("fcg", "RS-100", -1), {}, "cannot be negative"),
        (("fcg", "RS-100", 1), {"supply": "supplier"}, "is company, not supplier"),
        (("fcg", "NGV-II", 1), {}, "needs a companion"),
        (("indiantown", "TS-5", 1), {}, "withdrawn on 2004-01-01"),
    ],
)
def test_what_cannot_be_priced_says_why(price, case, options, cause):
    with pytest.raises(CannotPrice, match=cause):
        price(*case, **options)


@given(st.decimals(0, 5000, places=2), st.integers(1, 90))
def test_blocks_take_each_therm_once_and_a_bill_is_its_lines(price, therms, days):
    priced = price("okaloosa", "LARGE-COM", therms, days)
    assert cents(sum(line.quantity for line in priced.lines if line.kind == Kind.DISTRIBUTION)) == therms
    assert priced.total == sum(line.amount for line in priced.lines)
    assert all(abs(line.quantity * line.rate - line.amount) < D("0.0051") for line in priced.lines)


@given(st.decimals(0, 5000, places=2), st.integers(1, 60), st.sets(st.integers(1, 70), max_size=4))
def test_prorated_segments_take_each_therm_once(price, books, therms, days, changes):
    book = books["okaloosa"]
    first_day = day(STARTS["okaloosa"])
    boundaries = [first_day + timedelta(offset) for offset in (0, *sorted(changes))]
    spans = pairwise([*boundaries, None])
    values = [DatedValue(D(number), starts, ends) for number, (starts, ends) in enumerate(spans, start=1)]
    cost = replace(book.elements["COG"], prorate=True, values={("", ""): tuple(values)})
    book = replace(book, schedules={"RES": replace(book.schedules["RES"], elements=(cost,))})

    lines = price("okaloosa", "RES", therms, days, book=book, overrides={}).lines

    assert cents(sum(line.quantity for line in lines)) == therms
    changes_in_period = [offset for offset in changes if offset < days]
    assert len(lines) == 1 + len(changes_in_period)
