"""Thirty months under each tariff, from move-in to the last refund. The figures are worked from the tariffs."""

from datetime import timedelta

import pytest

from accounts.operations.meters import NewMeter
from billing.payments.operations.refunds import approve_refund
from billing.payments.operations.returns import return_payment
from tests.office import D, day
from utilitybo.db import rolled_back
from utilitybo.periods import add_months

NUMBER = "1001"


class Life:
    """A customer who is read on the 1st, billed on the 3rd, and pays the whole balance on the 10th."""

    def __init__(self, office, schedule, starts, therms, deposit, by, **options):
        self.office = office
        self.today = day(starts)
        self.therms = therms
        self.reading = 0
        self.by = by
        order = office.move_in(schedule, starts, monthly_therms=D(therms), **options)
        office.complete(order, starts, new_meters=[NewMeter("M1", 0)], deposit=deposit)

    def until(self, last, *, pays=True, daily=(3, 10, 20, 28)):
        office = self.office
        first = self.office.account(NUMBER).starts
        while self.today < day(last):
            self.today += timedelta(1)
            if self.today.day == 1 and self.today >= add_months(first, 1):
                self.reading += self.therms
                office.read(self.today, self.reading)
            if self.today.day in daily:
                office.daily(self.today)
            if self.today.day == 3:
                office.bill(self.today)
            if self.today.day == 10 and pays and office.balance(NUMBER) > 0:
                self.payment = office.pay(self.today, office.balance(NUMBER), NUMBER)
        return self

    def visit(self, kind, when, more=0, **options):
        self.office.visit(kind, when, NUMBER, readings={"M1": self.reading + more}, **options)

    def refund(self):
        waiting = self.office.account(NUMBER).refunds.get(status="waiting")
        approve_refund(refund=waiting, day=self.today, by=self.by)
        return str(waiting.amount), str(waiting.deadline)

    def events(self):
        return [row for row in self.office.ledger(NUMBER) if row[1] not in ("bill", "payment")]

    def charges(self):
        return self.office.billed("charges", number=NUMBER)


def test_florida_city_gas(fcg, staff):
    life = Life(fcg, "RS-100", "2024-01-01", 20, "paid", staff())
    life.until("2025-02-28").until("2025-04-30", pays=False).until("2026-03-28")
    assert life.refund() == ("98.40", "None")
    life.until("2026-06-30")
    fcg.pay("2026-06-30", 50, NUMBER)
    life.visit("move_out", "2026-07-01", 20)

    # 19.00 + 11.48 + 16.00 + 2.00 + 0.50, and the connect charge of 90.00.
    assert life.charges() == ["138.98", *["48.98"] * 29]
    assert life.refund() == ("1.02", "None")
    assert life.events() == [
        ("2025-01-01", "deposit_interest", "-1.96"),  # 97.96 × 2% × 366 ÷ 365
        ("2025-03-24", "late_charge", "5.00"),
        ("2025-04-24", "late_charge", "5.00"),
        ("2026-01-01", "deposit_interest", "-1.96"),
        ("2026-03-24", "deposit_interest", "-0.44"),  # 82 days, when the first of the two late payments lapses.
        ("2026-03-24", "deposit_applied", "-97.96"),
        ("2026-03-28", "refund", "98.40"),
        ("2026-07-01", "refund", "1.02"),
    ]
    assert fcg.books() == {"131": "1565.04", "431": "4.36", "480": "-1469.40", "487": "-10.00", "488": "-90.00"}


def test_peoples_gas(pgs, staff):
    life = Life(pgs, "SGS", "2024-01-01", 100, "billed", staff(), customer_class="commercial").until("2025-05-14")
    return_payment(payment=life.payment, day=life.today)
    life.until("2026-07-10").visit("move_out", "2026-07-10", 30)

    # 20.00 + 30.00 + 80.00 + 0.20, and 75.00 to turn on. Nine days pay half the customer charge.
    assert life.charges() == ["205.20", *["130.20"] * 29, "43.06"]
    assert life.refund() == ("221.21", "2026-07-25")
    assert life.events() == [
        ("2024-01-01", "deposit_billed", "260.40"),
        ("2025-01-10", "deposit_interest", "-5.22"),  # From the day that it was paid.
        ("2025-05-14", "payment_returned", "130.20"),
        ("2025-05-14", "returned_check_charge", "30.00"),
        ("2025-05-24", "late_charge", "1.95"),
        ("2026-01-10", "deposit_interest", "-5.43"),  # 334 days at 2%, and 31 at 3%.
        ("2026-07-10", "deposit_interest", "-3.87"),  # 181 days at 3%.
        ("2026-07-10", "deposit_applied", "-260.40"),
        ("2026-07-10", "refund", "221.21"),
    ]
    assert pgs.balance(NUMBER) == 0


def test_indiantown(indiantown, staff):
    life = Life(indiantown, "TS-1", "2024-01-01", 40, "billed", staff())
    indiantown.pay("2024-01-05", "32.60", NUMBER)
    life.until("2024-08-31").until("2024-09-30", pays=False).until("2026-06-30")
    indiantown.pay("2026-06-30", 100, NUMBER)
    life.visit("move_out", "2026-07-01", 40)

    assert life.charges() == ["79.30", *["44.30"] * 29]  # 12.50 + 3.80 + 28.00, and 35.00 to turn on.
    assert life.refund() == ("55.70", "2026-07-16")  # Ten working days, past Independence Day.
    assert life.events() == [
        ("2024-01-01", "deposit_billed", "32.60"),
        ("2024-09-24", "late_charge", "0.66"),
        ("2025-01-05", "deposit_interest", "-1.96"),  # 6% for 366 days.
        ("2025-12-01", "deposit_interest", "-1.77"),  # 330 days.
        ("2025-12-01", "deposit_applied", "-32.60"),  # The next bill uses the credit up.
        ("2026-07-01", "refund", "55.70"),
    ]


def test_okaloosa(okaloosa, staff):
    life = Life(okaloosa, "RES", "2025-10-01", 20, "paid", staff()).until("2026-01-31").until("2026-04-01", pays=False)
    life.visit("shut_off", "2026-04-01", cause="non_payment")
    with pytest.raises(Exception, match="must be paid, or arranged, first"):
        life.visit("reconnect", "2026-04-02")
    okaloosa.daily("2026-04-02")
    okaloosa.pay("2026-04-02", "108.48", NUMBER)
    life.visit("reconnect", "2026-04-02")
    life.until("2028-03-31")
    okaloosa.pay("2028-03-31", 60, NUMBER)
    life.visit("move_out", "2028-04-01", 20)

    # 15.00 + 24.31 + 10.00, and 75.00 to connect and to reconnect.
    assert life.charges() == ["124.31", *["49.31"] * 4, "124.31", *["49.31"] * 24]
    assert life.refund() == ("10.69", "None")
    assert life.events() == [
        ("2026-03-01", "late_charge", "4.93"),
        ("2026-03-29", "late_charge", "4.93"),
        ("2026-04-02", "deposit_billed", "35.00"),  # Up to the reconnect deposit of 70.00.
        ("2027-03-20", "deposit_applied", "-35.00"),  # A year after it went on the cut-off list.
        ("2027-03-20", "deposit_applied", "-35.00"),
        ("2028-04-01", "refund", "10.69"),
    ]


def test_catching_up_gives_the_same_ledger_as_running_every_day(fcg):
    def ledger(days):
        with rolled_back():
            fcg.open("RS-100", "2024-01-01", deposit=900, deposit_date="2023-02-20", service_since="2023-02-20")
            fcg.use("2024-01-01", *[20] * 14)
            for today in (day("2024-01-01") + timedelta(n) for n in range(440)):
                if today.day == 5:
                    fcg.bill(today)
                if today.day == 20 and today.month not in (1, 2, 3):
                    fcg.pay(today, "52.50")
                if days == "every":
                    fcg.daily(today)
            fcg.daily(today)
            return sorted(fcg.ledger()), fcg.books()

    kept_up = ledger("every")
    assert kept_up == ledger("last")
    assert {"late_charge", "deposit_interest"} <= {kind for _, kind, _ in kept_up[0]}
