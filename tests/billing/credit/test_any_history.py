"""Whatever happens to some accounts, in whatever order, the books agree."""

from contextlib import suppress
from datetime import timedelta

import pytest
from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from billing.arrears.operations.debts import write_off
from billing.deposits.operations.holding import return_deposits
from billing.deposits.operations.taking import take_deposit
from billing.payments.models import Payment, Refund
from billing.payments.operations.receiving import move_payment
from billing.payments.operations.refunds import approve_refund
from billing.payments.operations.returns import return_payment
from tests.office import D, day
from utilitybo.errors import Refusal

numbers = st.sampled_from("12")
amounts = st.decimals("0.01", 200, places=2)
days_ago = st.integers(0, 40).map(timedelta)


@pytest.mark.parametrize(("utility", "schedule"), [("fcg", "RS-100"), ("okaloosa", "RES")])
def test_verify_never_fails(request, staff, utility, schedule):
    office = request.getfixturevalue(utility)
    approver = staff()
    office.open(schedule, "2025-11-01", "1", deposit=35, service_since="2024-03-01")
    office.open(schedule, "2025-11-01", "2", opening_balance=20)

    class History(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.start = transaction.savepoint()
            self.today = day("2025-11-02")
            self.readings = {"1": 0, "2": 0}

        def teardown(self):
            try:
                assert office.differences() == []
                for refund in Refund.objects.filter(status="waiting"):
                    assert 0 < refund.amount <= -office.balance(refund.account.number)
            finally:
                transaction.savepoint_rollback(self.start)

        def pick(self, records, place):
            found = list(records.order_by("id"))
            if not found:
                raise Refusal("There is none yet.")
            return found[place % len(found)]

        @rule(months=st.integers(1, 4), used=st.integers(0, 30), read=st.booleans(), daily=st.booleans())
        def time_passes(self, months, used, read, daily):
            self.today = (self.today + timedelta(31 * months)).replace(day=8)
            for number in self.readings:
                self.readings[number] += used
                if read and not office.account(number).ends:
                    office.read(self.today.replace(day=1), self.readings[number], f"M{number}")
            if daily:
                office.daily(self.today)
            office.bill(self.today)

        @rule(number=numbers, amount=amounts, ago=days_ago)
        def pay(self, number, amount, ago):
            office.pay(self.today - ago, amount, number)

        @rule(place=st.integers(0, 9), ago=days_ago)
        def bounce(self, place, ago):
            with suppress(Refusal):
                return_payment(payment=self.pick(Payment.objects, place), day=self.today - ago)

        @rule(place=st.integers(0, 9), number=numbers | st.none())
        def move(self, place, number):
            with suppress(Refusal):
                account = number and office.account(number)
                move_payment(payment=self.pick(Payment.objects, place), account=account, reason="", day=self.today)

        @rule(number=numbers, billed=st.booleans())
        def deposit(self, number, billed):
            with suppress(Refusal):
                take_deposit(account=office.account(number), day=self.today, billed=billed, monthly_therms=D(20))

        @rule(number=numbers, amount=amounts | st.none())
        def give_back(self, number, amount):
            with suppress(Refusal):
                return_deposits(account=office.account(number), amount=amount, day=self.today, reason="Asked")

        @rule(number=numbers)
        def move_out(self, number):
            with suppress(Refusal):
                office.visit("move_out", str(self.today), number, readings={f"M{number}": self.readings[number]})

        @rule(number=numbers, place=st.integers(0, 3))
        def close(self, number, place):
            with suppress(Refusal):
                write_off(account=office.account(number), reason="Gone", day=self.today)
            with suppress(Refusal):
                approve_refund(refund=self.pick(Refund.objects, place), day=self.today, by=approver)

    run_state_machine_as_test(History, settings=settings(max_examples=15, stateful_step_count=20))
