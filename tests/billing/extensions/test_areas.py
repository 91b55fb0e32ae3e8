"""An area of two premises through ten years. With no cost of capital, $2,400 over 24,000 therms is $0.10 a therm."""

from itertools import accumulate

import pytest

from accounts.operations.opening import end_service
from billing.analysis.worksheets import run_worksheet
from billing.bills.models import BillLine
from billing.extensions.operations import areas, premises
from billing.extensions.pages import invoice_pdf
from billing.extensions.queries import amortization_of, next_reassessment
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.errors import Refusal
from utilitybo.periods import add_months

START = "2024-01-01"


def open_area(office, schedule="RS-100", cost=2400, rate=0, load=100, **options):
    area = areas.open_area(
        utility=office.utility,
        name="Lakeside",
        excess_cost=D(cost),
        cost_of_capital=D(rate),
        annual_therms=[D(2400)] * 10,
        in_service_on=day(START),
        **options,
    )
    homes = [office.open(schedule, START, number).premise for number in "12"]
    return areas.join_area(area=area, premises=homes, annual_therms=D(load))


def use(office, *monthly):
    for meter, therms in zip(("M1", "M2"), monthly, strict=True):
        reads = [
            {"meter": meter, "date": add_months(day(START), month), "reading": used % 10000}
            for month, used in enumerate(accumulate(therms), start=1)
        ]
        office.load_rows("reads", reads)


def test_on_forecast_it_is_recovered_in_the_last_month(fcg):
    # An annuity of 120 months at 0.5% is worth 90.07345, so 18,014.69 is 200 therms a month at $1.00.
    area = open_area(fcg, cost="18014.69", rate="0.06")
    use(fcg, [150] * 120, [50] * 120)
    proposals = []
    for year in range(2025, 2035):
        fcg.bill(f"{year}-01-05")
        fcg.daily(f"{year}-01-05")
        for rate in area.rates.filter(status="proposed", date__year=year):
            proposals.append((year, round(rate.per_therm, 4)))
    assert proposals == [(2027, 1), (2029, 1), (2031, 1), (2033, 1)]
    months = amortization_of(area)
    assert months[0].carrying_cost == D("90.07")
    assert months[0].balance == D("17904.76")
    assert len(months) == 120
    assert abs(months[-1].balance) < D("0.10")
    assert fcg.lines()[area.line_code] == "150.00"


def test_paid_off_early_it_stops_and_credits_those_who_paid_even_if_they_have_moved(fcg):
    area = open_area(fcg)
    use(fcg, [500] * 120, [200] * 35)
    fcg.bill("2026-11-05")  # 34 months at 70.00 leave 20.00.
    end_service(account=fcg.account("2"), day=day("2026-12-01"), readings={"M2": 7000})
    fcg.bill("2026-12-05")
    # 50.00 too much, shared 5 to 2.
    assert fcg.ledger("1", "surcharge_credit") == [("2026-12-05", "surcharge_credit", "-35.71")]
    assert fcg.ledger("2", "surcharge_credit") == [("2026-12-05", "surcharge_credit", "-14.29")]
    fcg.bill("2034-01-05")
    fcg.daily("2034-01-06")
    area.refresh_from_db()
    assert area.status == "recovered"
    assert BillLine.objects.filter(code=area.line_code).count() == 70


def test_short_of_forecast_it_is_reassessed_and_the_guarantor_pays_the_rest(fcg):
    area = open_area(fcg, guarantor="Sample Homes\n1 Builder Road")
    use(fcg, [50] * 121, [50] * 121)
    fcg.bill("2027-01-05")
    fcg.daily("2027-01-05")
    # 2,040.00 is left: over 16,800 therms as first forecast, or over 10,200.
    proposal = area.rates.get(status="proposed")
    assert proposal.per_therm == D("0.12143")
    revised = areas.revise_forecast(rate=proposal, annual_therms=[D(1200)] * 6 + [D(3000)])
    areas.accept_rate(rate=revised, day=day("2027-01-06"))
    fcg.bill("2034-02-05")
    fcg.daily("2034-02-05")
    surcharges = {bill: fcg.lines(bill=bill).get(area.line_code) for bill in (35, 36, 119, 120)}
    assert surcharges == {35: "5.00", 36: "10.00", 119: "10.00", 120: None}
    invoice = area.invoices.get()
    assert invoice.date == day("2034-01-01")
    assert invoice.amount == 360
    assert "Less the surcharge billed $2,040.00" in pdf_pages(invoice_pdf(invoice).content)[0]


def test_the_first_reassessment_comes_early_at_80_percent_of_the_load(fcg):
    area = open_area(fcg, load=900)
    late = fcg.open("RS-100", "2024-02-10", "3", cycle=20)
    assert next_reassessment(area).day == day("2027-01-01")
    areas.join_area(area=area, premises=[late.premise], annual_therms=D(120))
    assert next_reassessment(area) == (day("2024-02-10"), "80% of the forecast load is connected")


def test_indiantowns_fixed_rate_customers_pay_by_the_month(indiantown):
    area = open_area(indiantown, "TS-1", fixed_customers=[D(2)] * 10, fixed_share=D("0.25"))
    indiantown.load_rows(
        "factors", [{"factor": "transportation", "value": 0, "from": "2024-02-15", "schedule": "TS-1"}]
    )
    use(indiantown, [40] * 2, [40] * 2)
    indiantown.bill("2024-03-05")
    # 1,800.00 over 24,000 therms, and 600.00 over 240 customer-months.
    assert indiantown.lines(bill=0)[area.line_code] == "3.00"
    assert indiantown.lines(bill=1)[area.line_code] == "2.50"


@pytest.mark.parametrize(("forecast", "cause"), [("0,0", "zero therms"), (",".join("1" * 11), "at most 10 years")])
def test_the_worksheet_refuses_what_the_tariff_does(fcg, forecast, cause):
    with pytest.raises(Refusal, match=cause):
        run_worksheet(fcg.utility, "aep", {"excess_cost": "9", "cost_of_capital": "0", "annual_therms": forecast})


def test_only_the_premises_that_are_in_an_area_pay_its_surcharge(fcg):
    area = open_area(fcg)
    fcg.open("RS-100", START, "3")
    town = {"city": "Sampleton", "state": "fl", "zip": "00000"}
    premises.add_area_premises(area=area, addresses="3  example street", annual_therms=D(100), **town)
    areas.leave_area(area=area, premise=fcg.account("2").premise, day=day(START))
    for number in "123":
        fcg.use(START, 50, meter=f"M{number}")
    fcg.bill("2024-02-05")
    surcharges = {number: fcg.lines(number).get(area.line_code) for number in "123"}
    assert surcharges == {"1": "5.00", "2": None, "3": "5.00"}
    with pytest.raises(Refusal, match="not in this area"):
        areas.leave_area(area=area, premise=fcg.account("2").premise, day=day(START))


def test_a_declined_proposal_leaves_the_surcharge_as_it_was(fcg):
    area = open_area(fcg)
    proposal = areas.propose_rate(area, day(START), "Half the use", annual_therms=[D(1200)] * 10)
    assert proposal.per_therm == D("0.20")
    areas.decline_rate(rate=proposal, reason="Too soon to tell", day=day(START))
    with pytest.raises(Refusal, match="already declined"):
        areas.accept_rate(rate=proposal, day=day(START))
    fcg.use(START, 50)
    fcg.bill("2024-02-05")
    assert fcg.lines()[area.line_code] == "5.00"
