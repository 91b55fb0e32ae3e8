"""What happens to the fictional utilities besides their reads and bills, so that every page has something to show."""

from collections.abc import Callable
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from django.utils import timezone

from accounts.models import Customer
from accounts.operations.agreements import NewAgreement
from accounts.operations.meters import NewMeter
from accounts.operations.notes import add_note
from accounts.operations.opening import NewAccount
from accounts.queries import agreement_on
from billing.contracts.operations.financing import finance_equipment
from billing.contracts.operations.proposals import run_review
from billing.demo.banks import enrol_in_autopay, send_files
from billing.demo.corrections import close_books, correct_mistakes, join_plans
from billing.demo.history import LATE_PAYER, NON_PAYER, Year
from billing.demo.transport import add_suppliers, settle_suppliers
from billing.deposits.models import Reassessment
from billing.deposits.operations.reviewing import decline_reassessment
from billing.deposits.operations.taking import Brought, bring_in_deposits
from billing.extensions.models import Load
from billing.extensions.operations import areas, premises, projects, records
from billing.orders.operations.completing import Outcome, complete_order
from billing.orders.operations.scheduling import schedule_move_in, schedule_order
from billing.payments.models import Refund
from billing.payments.operations.receiving import NewPayment, store_payments, take_payment
from billing.payments.operations.refunds import approve_refund, request_refund
from billing.payments.operations.returns import return_payment
from billing.portal.operations.requests import ask_to_start
from tariffs.operations.changes import NewRate, propose_change
from tariffs.vocabulary import Visit
from utilitybo.models import User
from utilitybo.money import cents
from utilitybo.periods import DAY, add_months

BUILDER = "Example Homes\n1 Builder Road\nSampleton, FL 00000"
TOWN: dict[str, Any] = {"city": "Sampleton", "state": "FL", "zip": "00000"}


def take_deposits(year: Year) -> None:
    """Every third customer gave one on moving in."""
    brought = [
        Brought(account, Decimal(round(household.monthly / 10) * 30 + 40), account.service_since, account.starts)
        for household in year.households[::3]
        for account in [household.account]
    ]
    bring_in_deposits(year.utility, brought)


def extend_mains(year: Year) -> None:
    """A builder's advance for a new street, and an area that pays a surcharge."""
    utility, homes, day = year.utility, year.accounts, year.first_month
    schedule = agreement_on(homes[0], day).schedule
    project = projects.start_project(
        utility=utility, name="Example Court", applicant=BUILDER, cost=Decimal(21000), day=day
    )
    projects.add_loads(
        project=project,
        schedule=schedule,
        annual_therms=Decimal(180),
        premises=[a.premise for a in homes[7:8]],
        day=day,
    )
    projects.agree_project(project=project, day=day)
    records.pay_invoice(invoice=project.invoices.get(), day=day, reference="check 2041")
    projects.put_in_service(project=project, day=day)
    lots = "\n".join(f"{number} Example Court" for number in range(2, 14, 2))
    premises.add_project_premises(
        project=project,
        addresses=lots,
        schedule=schedule,
        annual_therms=Decimal(240),
        connection_cost=Decimal(850),
        day=day,
        **TOWN,
    )
    inside = year.households[20:45] or year.households[4:7]
    therms = Decimal(round(sum(household.monthly for household in inside) * 12))
    area = areas.open_area(
        utility=utility,
        name="Sample Lakes",
        excess_cost=therms * 2,
        cost_of_capital=Decimal("0.0644"),
        annual_therms=[therms * share // 10 for share in (9, 11, 12, 13, 14, 14, 14, 14, 14, 14)],
        in_service_on=day,
        guarantor=BUILDER,
    )
    areas.join_area(
        area=area, premises=[each.account.premise for each in inside], annual_therms=cents(therms / len(inside))
    )


def clear_queues(year: Year) -> None:
    """Staff have kept up with all but the last month's work."""
    accountant, since = User.objects.get(username="accountant"), add_months(year.today, -1)
    for refund in Refund.objects.filter(account__utility=year.utility, status=Refund.Status.WAITING, date__lt=since):
        approve_refund(refund=refund, day=year.today, by=accountant)
    for review in Reassessment.objects.filter(account__utility=year.utility, status="proposed", date__lt=since):
        decline_reassessment(review=review, reason="Near enough", by=accountant)


def serve_customers(year: Year) -> None:
    """A day at the counter and in the field."""
    utility, homes, today, clerk = year.utility, year.accounts, year.today, User.objects.get(username="clerk")
    contact = {"name": "Petra Placeholder", "email": "petra@customers.example", "phone": "850-555-0177"}
    ask_to_start(utility=utility, day=today + 5 * DAY, today=today, address="12 Example Court", **contact)
    add_note(account=homes[NON_PAYER], text="Says that a check is in the mail.", day=today - 2 * DAY, by=clerk)
    store_payments(utility=utility, payments=[NewPayment("10001X", today - DAY, Decimal("61.20"), "5518")])
    return_payment(payment=homes[LATE_PAYER].payments.latest("date"), day=today, reason="R01")
    take_payment(account=homes[7], day=today, amount=Decimal(400), reference="7730", by=clerk)
    request_refund(account=homes[7], amount=Decimal(150), reason="Paid the wrong bill", day=today, by=clerk)
    schedule_order(account=homes[2], kind=Visit.MOVE_OUT, day=today + DAY, by=clerk)
    schedule_order(account=homes[3], kind=Visit.SPECIAL_READ, day=today + DAY, by=clerk)
    finance_equipment(
        account=homes[4],
        description="Tankless water heater",
        cost=Decimal(1800),
        cost_of_capital=Decimal("0.0644"),
        months=36,
        day=today,
    )
    for place, load in enumerate(Load.objects.filter(project__utility=utility, further=True)[:2]):
        new = NewAccount(
            "",
            Customer(name=f"{('Nora', 'Omar')[place]} Newcomer"),
            load.premise,
            homes[0].customer_class,
            homes[0].cycle,
            NewAgreement(load.schedule),
            today,
        )
        order = schedule_move_in(utility=utility, new=new, monthly_therms=Decimal(20), by=clerk)
        if not place:
            at = timezone.make_aware(datetime.combine(today, time.min))
            complete_order(
                order=order,
                outcome=Outcome(at, new_meters=[NewMeter("G900001", 0)], deposit="paid"),
                today=today,
                by=clerk,
            )


def keep_rates(year: Year) -> None:
    """A factor that waits for approval, and a yearly review."""
    utility, starts = year.utility, add_months(year.today.replace(day=1), 1)
    new = NewRate(utility.elements.get(code=utility.rules.eccr.factor), Decimal("0.13875"), starts)
    propose_change(
        utility=utility,
        values=[new],
        reason="Next year's conservation factor",
        order_number="Sample order",
        by=User.objects.get(username="rates"),
    )
    run_review(utility=utility, kind="reclassification", day=year.today)


Story = Callable[[Year], None]
# Each story, and the place in the plan of the utility that it happens to. None: all of them.
BEFORE: list[tuple[Story, int | None]] = [
    (take_deposits, None),
    (extend_mains, 1),
    (join_plans, None),
    (add_suppliers, None),
    (enrol_in_autopay, 1),
]
AFTER: list[tuple[Story, int | None]] = [
    (clear_queues, None),
    (serve_customers, 1),
    (correct_mistakes, 1),
    (send_files, 1),
    (settle_suppliers, None),
    (keep_rates, 1),
    (close_books, 1),
]


def tell(stories: list[tuple[Story, int | None]], year: Year, place: int) -> None:
    for story, where in stories:
        if where in (None, place):
            story(year)
