"""What else comes with the move from another system: aged balances, open advances, and its bills to compare with."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from accounts.queries import lock_accounts
from billing.extensions.models import Project
from billing.extensions.operations.converting import bring_in_advance
from billing.imports.kinds.base import Importer
from billing.imports.kinds.payments import ACCOUNT_HEADERS
from billing.imports.models import OldBill
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, opening_balance, post
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal
from utilitybo.tables.reader import Column, Row
from utilitybo.tables.values import parse_amount, parse_date, parse_identifier, parse_whole

_ACCOUNT = Column("account", parse_identifier, True, ACCOUNT_HEADERS, 20, example="1001")


@dataclass
class Balances(Importer[Row]):
    title = "Opening balances, by age"
    permission = "accounts.add_account"
    seen: set[str] = field(default_factory=set)

    def columns(self) -> list[Column]:
        return [
            _ACCOUNT,
            Column("amount", parse_amount, True, ("balance", "open amount"), summed=True, example="82.93"),
            Column("due", parse_date, True, ("due date", "date due"), example="2025-11-25"),
        ]

    def convert(self, row: Row) -> Row:
        return row

    def store(self, items: Sequence[Row]) -> list[Outcome[Any]]:
        named = self.utility.accounts.filter(number__in={row["account"] for row in items})
        accounts = {account.number: account for account in lock_accounts(named)}
        openings = Entry.objects.filter(account__in=accounts.values(), kind=Entry.Kind.OPENING_BALANCE)
        known, outcomes = dict(openings.values_list("key", "amount")), []
        for row in items:
            if (account := accounts.get(row["account"])) is None:
                outcomes.append(Outcome[NewEntry](problem=f"There is no account {row['account']}."))
                continue
            entry = opening_balance(account, row["amount"], due_on=row["due"])
            if (key := str(entry.key)) in self.seen:
                problem = f"Account {account.number} has two rows due on {row['due']}. Add them up."
            elif f"opening:{account.pk}" in known:
                problem = f"Account {account.number} got its opening balance from the accounts file."
            elif known.get(key, row["amount"]) != row["amount"]:
                problem = f"Account {account.number} already has {known[key]} due on {row['due']}."
            else:
                problem = ""
            self.seen.add(key)
            outcomes.append(Outcome(entry, bool(row["amount"]) and not problem and key not in known, problem))
        post(self.utility, [each.record for each in outcomes if each.stored and each.record], by=self.by)
        return outcomes


class Advances(Importer[Row]):
    title = "Open advances for construction"
    permission = "extensions.add_project"

    def columns(self) -> list[Column]:
        return [
            Column("project", str, True, ("project name",), 100, example="Example Court"),
            Column("applicant", str, True, ("payer",), 80, example="Example Homes"),
            Column("address", str, True, ("mailing address",), 100, example="1 Builder Road, Sampleton, FL 00000"),
            Column("advance", parse_amount, True, ("amount",), summed=True, example="12000.00"),
            Column("refunded", parse_amount, synonyms=("refunded so far",), summed=True, example="1500.00"),
            Column("in_service", parse_date, True, ("in service date",), example="2024-03-01"),
            Column("as_of", parse_date, True, example="2026-01-01"),
            Column("paid_on", parse_date, synonyms=("date paid",)),
            Column("window_months", parse_whole),
        ]

    def convert(self, row: Row) -> Row:
        return row

    def store(self, items: Sequence[Row]) -> list[Outcome[Project]]:
        outcomes = []
        for row in items:
            try:
                outcomes.append(bring_in_advance(utility=self.utility, by=self.by, **row.values))
            except Refusal as refusal:
                outcomes.append(Outcome(problem=str(refusal)))
        return outcomes


class OldBills(Importer[Row]):
    title = "The earlier system's bills, to compare with"
    permission = "accounts.add_account"

    def columns(self) -> list[Column]:
        return [
            _ACCOUNT,
            Column("to", parse_date, True, ("read date", "end date", "period end", "service to"), example="2026-02-01"),
            Column(
                "charges",
                parse_amount,
                True,
                ("current charges", "new charges", "bill total", "total", "amount"),
                summed=True,
                example="82.93",
            ),
            Column("therms", parse_amount, synonyms=("usage therms", "therms used"), summed=True, example="47"),
        ]

    def convert(self, row: Row) -> Row:
        return row

    def store(self, items: Sequence[Row]) -> list[Outcome[OldBill]]:
        stored = self.utility.old_bills.filter(number__in={row["account"] for row in items})
        known = {(each.number, each.ends): each for each in stored}
        new, outcomes = {}, []
        for row in items:
            bill = OldBill(
                utility=self.utility,
                number=row["account"],
                ends=row["to"],
                charges=row["charges"],
                therms=row["therms"],
            )
            if (key := (bill.number, bill.ends)) in new:
                outcomes.append(
                    Outcome[OldBill](problem=f"Account {bill.number} has two bills to {bill.ends}. Add them up.")
                )
            elif (old := known.get(key)) and (old.charges, old.therms) == (bill.charges, bill.therms):
                outcomes.append(Outcome(old))
            else:
                new[key] = bill
                outcomes.append(Outcome(bill, stored=True))
        OldBill.objects.bulk_create(
            new.values(),
            update_conflicts=True,
            unique_fields=["utility", "number", "ends"],
            update_fields=["charges", "therms"],
        )
        return outcomes
