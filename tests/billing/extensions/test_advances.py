"""Advances through their windows. RS-100 is $19.00 a month and $0.57421 a therm."""

import pytest

from accounts.operations.meters import NewMeter
from billing.extensions.operations import converting, premises, projects, records, refunds
from billing.reports.base import Scope
from billing.reports.catalog import REPORTS
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.errors import Refusal

BUILDER = "Sample Homes\n1 Builder Road\nSampleton, FL 00000"


def start(office, when, cost, **options):
    return projects.start_project(
        utility=office.utility, name="Palm Court", applicant=BUILDER, cost=D(cost), day=day(when), **options
    )


def add(project, schedule, therms, *numbers, **options):
    return premises.add_project_premises(
        project=project,
        addresses="\n".join(f"{number} Example Street" for number in numbers),
        city="Sampleton",
        state="FL",
        zip="00000",
        day=project.estimated_on,
        schedule=project.utility.schedules.get(code=schedule),
        annual_therms=D(therms),
        **options,
    )


def build(project, **terms):
    """Agree, pay and build it, all on the estimate's day."""
    when = project.estimated_on
    projects.agree_project(project=project, day=when, **terms)
    records.pay_invoice(invoice=project.invoices.get(), day=when)
    return projects.put_in_service(project=project, day=when)


def raised(project):
    return [(str(refund.date), str(refund.amount)) for refund in project.refunds.order_by("date")]


def pay_all(project, when, by):
    for refund in project.refunds.filter(status="waiting"):
        refunds.approve_project_refund(refund=refund, day=day(when), by=by)


def test_florida_city_gas_through_five_years(fcg, staff):
    project = add(start(fcg, "2024-01-01", 9000), "RS-100", 240, 1)
    # 12 × 19.00 + 240 × 0.57421 = 365.81, six times.
    assert project.annual_margin == D("365.81")
    assert project.allowance == D("2194.86")
    assert project.amount == D("6805.14")
    # A standby generator earns no allowance.
    assert add(project, "RSG", 100, 9).allowance == D("2194.86")
    build(project)
    add(project, "RS-100", 120, 2, 4, connection_cost=D(700))
    add(project, "RS-100", 120, 3, needs_main=True)
    fcg.open("RS-100", "2024-01-01")
    fcg.use("2024-01-01", *[30] * 12)
    fcg.daily("2025-01-02")
    assert raised(project) == []  # The year is not billed yet.
    fcg.bill("2025-01-05")
    fcg.daily("2025-01-06")
    clerk = staff()
    for number, when in ((2, "2026-03-02"), (3, "2026-03-03"), (4, "2029-01-02")):
        order = fcg.move_in("RS-100", when, address=f"{number} Example Street")
        fcg.complete(order, when, new_meters=[NewMeter(f"N{number}", 0)])
    # 12 × (19.00 + 17.23) × 6 − 2,194.86; and (228.00 + 68.91) × 6 − 700.00.
    assert raised(project) == [("2025-01-01", "413.70"), ("2026-03-02", "1081.46")]
    with pytest.raises(Refusal, match="window ended on 2029-01-01"):
        refunds.refund_for_customer(load=project.loads.get(premise__address__startswith="4"), connection_cost=D(0))
    projects.assign_refunds(project=project, assignee="Sample Bank\n2 Vault Street", day=day("2026-04-01"))
    fcg.daily("2029-01-02")
    pay_all(project, "2029-01-03", clerk)

    project.refresh_from_db()
    assert project.status == "closed"
    assert project.held == 0
    assert fcg.books()["101"] == "-5309.98"
    assert {refund.paid_to for refund in project.refunds.all()} == {"Sample Bank\n2 Vault Street"}
    [row] = REPORTS["advances"].rows(Scope(fcg.utility))
    assert list(row.values()) == ["Palm Court", D("6805.14"), D("1495.16"), D("5309.98"), 0]


def test_peoples_recalculates_only_on_request_and_may_agree_on_five_years(pgs, staff):
    # 12 × 20.00 + 200 × 0.30 = 300.00, four times.
    project = build(add(start(pgs, "2024-01-01", 2000), "RS", 200, 1), window_months=60)
    pgs.open("RS", "2024-03-01")
    pgs.use("2024-03-01", *[25] * 12)
    with pytest.raises(Refusal, match="year ends on 2025-03-01"):
        refunds.request_recalculation(project=project, day=day("2025-01-02"))
    pgs.bill("2025-03-05")
    pgs.daily("2025-03-06")
    assert raised(project) == []
    asker = staff()
    refunds.request_recalculation(project=project, day=day("2025-04-01"), by=asker)
    pgs.open("RS", "2028-06-01", "2")
    add(project, "RS", 200, 2, connection_cost=D(100))
    pgs.daily("2029-01-02")
    # 330.00 × 4 − 1,200.00; then 1,100.00 is earned, but only 680.00 is left.
    assert raised(project) == [("2025-03-01", "120.00"), ("2028-06-01", "680.00")]
    with pytest.raises(Refusal, match="someone else"):
        pay_all(project, "2029-01-03", asker)
    pay_all(project, "2029-01-03", staff())
    assert not {"101", "252", "143"} & pgs.books().keys()


def test_indiantown_refunds_on_five_anniversaries(indiantown, staff):
    # 12 × 12.50 + 200 × 0.095 = 169.00.
    project = build(add(start(indiantown, "2020-01-01", 2014), "TS-1", 200, 1))
    indiantown.open("TS-1", "2020-01-01")
    indiantown.use("2020-01-01", *[20] * 24, *[10] * 12, *[40] * 36)
    indiantown.bill("2026-01-05")
    indiantown.daily("2026-01-06")
    # The margins are 172.80, 172.80, 161.40, 195.60 and 195.60.
    assert raised(project) == [
        ("2021-01-01", "3.80"),
        ("2022-01-01", "3.80"),
        ("2024-01-01", "26.60"),
        ("2025-01-01", "26.60"),
    ]
    assert indiantown.books()["101"] == "-939.20"
    assert indiantown.books()["252"] == "-60.80"
    refunds.decline_project_refund(
        refund=project.refunds.latest("date"), reason="Waived", day=day("2026-01-07"), by=staff()
    )
    assert indiantown.books()["101"] == "-965.80"


def test_okaloosa_has_one_refund_on_the_agreed_date(okaloosa, staff):
    # 12 × 15.00 + 200 × 1.2153 = 423.06, three times.
    project = build(
        add(start(okaloosa, "2025-10-01", 3000), "RES", 200, 1), window_months=60, recalculate_on=day("2027-10-01")
    )
    add(project, "RES", 200, 2)
    okaloosa.open("RES", "2025-10-01")
    okaloosa.use("2025-10-01", *[10] * 12, *[20] * 12)
    okaloosa.bill("2027-10-05")
    okaloosa.open("RES", "2028-01-01", "2")
    okaloosa.daily("2030-10-02")
    # 12 × (15.00 + 24.31) × 3 − 1,269.18.
    assert raised(project) == [("2027-10-01", "145.98")]
    pay_all(project, "2030-10-02", staff())
    assert okaloosa.books()["101"] == "-1584.84"


def test_a_commitment_keeps_to_the_tariffs_limits_and_bills_its_shortfall(fcg):
    project = add(start(fcg, "2024-01-01", 9000), "RS-100", 240, 1)
    for therms, years, cause in ((241, 6, "cannot exceed the 240"), (240, 7, "at most 6 years")):
        with pytest.raises(Refusal, match=cause):
            build(project, committed_therms=D(therms), committed_years=years)
    build(project, committed_therms=D(220), committed_years=1)
    fcg.open("RS-100", "2024-01-01")
    fcg.use("2024-01-01", *[10] * 12)
    fcg.bill("2025-01-05")
    fcg.daily("2025-01-05")
    assert project.invoices.get(purpose="shortfall").amount == D("57.42")


def test_a_service_lines_contribution_goes_straight_to_plant(fcg):
    project = build(add(start(fcg, "2024-01-01", 2500, kind="service_line"), "RS-100", 240, 1))
    assert project.status == "closed"
    assert fcg.books() == {"131": "305.14", "101": "-305.14"}


def test_temporary_service_is_credited_with_its_salvage(indiantown, staff):
    project = build(start(indiantown, "2024-01-01", 900, kind="temporary"))
    projects.end_temporary_service(project=project, salvage=D(150), day=day("2024-06-01"))
    pay_all(project, "2024-06-02", staff())
    assert indiantown.books() == {"131": "750.00", "101": "-750.00"}


def test_a_canceled_project_gives_back_what_was_paid(fcg, staff):
    project = add(start(fcg, "2024-01-01", 9000), "RS-100", 240, 1)
    project = projects.agree_project(project=project, day=day("2024-01-02"))
    records.pay_invoice(invoice=project.invoices.get(), amount=D(1000), day=day("2024-01-03"))
    with pytest.raises(Refusal, match="has not been paid"):
        projects.put_in_service(project=project, day=day("2024-01-04"))
    projects.cancel_project(project=project, reason="No permit", day=day("2024-01-05"))
    pay_all(project, "2024-01-06", staff())
    assert raised(project) == [("2024-01-05", "1000.00")]
    assert fcg.books() == {}


def test_refusals_name_their_cause(fcg):
    with pytest.raises(Refusal, match="at most 1,000 SCFH"):
        start(fcg, "2024-01-01", 300, kind="valve", scfh=1001)
    project = start(fcg, "2024-01-01", 9000)
    with pytest.raises(Refusal, match="zero therms"):
        add(project, "RS-100", 0, 1)
    with pytest.raises(Refusal, match="fixes the refund window"):
        build(add(project, "RS-100", 240, 1), window_months=72)


def test_an_estimate_through_the_api_and_its_pdf(fcg, api):
    program = api("Billing")
    estimate = {"utility": "fcg", "name": "Mill", "applicant": BUILDER, "cost": "90000"}
    project_id = program.post("/api/v1/projects/", estimate).json()["id"]
    url = f"/api/v1/projects/{project_id}"
    load = {"addresses": "1 Mill Road", "city": "Sampleton", "state": "FL", "zip": "00000", "annual_therms": "30000"}
    # 12 × 188.00 + 30,000 × 0.44046 = 15,469.80.
    assert program.post(f"{url}/premises/", load | {"schedule": "GS-25K"}).json()["allowance"] == "92818.80"
    assert "There is nothing to pay" in pdf_pages(program.get(f"{url}/pdf/").content)[0]


def test_a_move_in_within_the_window_that_is_entered_after_it_still_brings_its_refund(fcg):
    project = build(add(start(fcg, "2024-01-01", 9000), "RS-100", 240, 1))
    add(project, "RS-100", 120, 2, connection_cost=D(700))
    fcg.daily("2029-01-02")
    order = fcg.move_in("RS-100", "2028-12-29", address="2 Example Street")
    fcg.complete(order, "2028-12-29", new_meters=[NewMeter("N2", 0)])
    assert raised(project) == [("2028-12-29", "1081.46")]
    assert fcg.books()["252"] == "-1081.46"


def test_an_estimate_follows_its_cost_and_its_premises_until_it_is_agreed(fcg):
    project = add(start(fcg, "2024-01-01", 9000), "RS-100", 240, 1, 2)
    project = projects.revise_estimate(project=project, cost=D(5000), day=day("2024-01-02"))
    assert project.amount == D("610.28")  # Less two allowances of 2,194.86.
    project = projects.remove_load(load=project.loads.last(), day=day("2024-01-03"))
    assert project.amount == D("2805.14")

    build(project)
    with pytest.raises(Refusal, match="rests on this premise"):
        projects.remove_load(load=project.loads.get(), day=day("2024-01-04"))
    with pytest.raises(Refusal, match="cannot be done now"):
        projects.revise_estimate(project=project, cost=D(4000), day=day("2024-01-04"))


def test_canceling_the_rest_of_an_invoice_makes_what_was_paid_the_advance(fcg):
    project = add(start(fcg, "2024-01-01", 9000), "RS-100", 240, 1)
    projects.agree_project(project=project, day=day("2024-01-01"))
    records.pay_invoice(invoice=project.invoices.get(), amount=D(6000), day=day("2024-01-02"))
    records.cancel_invoice(invoice=project.invoices.get(), reason="Settled", day=day("2024-01-03"))
    project = projects.put_in_service(project=project, day=day("2024-01-04"))
    assert project.amount == 6000
    assert fcg.books() == {"131": "6000.00", "252": "-6000.00"}


def test_a_declined_refund_is_raised_again_with_the_real_cost_of_connecting(fcg, staff):
    project = build(add(start(fcg, "2024-01-01", 9000), "RS-100", 240, 1))
    fcg.open("RS-100", "2024-06-01", "2")
    add(project, "RS-100", 120, 2, connection_cost=D(700))
    fcg.daily("2024-06-02")
    load = project.loads.get(further=True)
    with pytest.raises(Refusal, match="already has its refund"):
        refunds.refund_for_customer(load=load, connection_cost=D(900))

    refunds.decline_project_refund(refund=load.refunds.get(), reason="Cost more", day=day("2024-06-03"), by=staff())
    # (228.00 + 68.91) × 6 − 900.00.
    assert refunds.refund_for_customer(load=load, connection_cost=D(900)).amount == D("881.46")


def test_an_advance_from_an_earlier_system_is_brought_in_once(fcg):
    for is_new in (True, False):
        outcome = converting.bring_in_advance(
            utility=fcg.utility,
            project="Old Main",
            applicant="Sample Homes",
            address="1 Builder Road, Sampleton, FL 00000",
            advance=D(5000),
            refunded=D(1200),
            in_service=day("2022-01-01"),
            as_of=day("2024-01-01"),
        )
        assert outcome.stored == is_new
    assert outcome.record.window_ends == day("2027-01-01")
    assert fcg.books() == {"186": "3800.00", "252": "-3800.00"}
