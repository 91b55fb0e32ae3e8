import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from accounts.metering import Register, Unit
from accounts.models import Account, Customer, Cycle, Premise
from accounts.models.cycles import LAST_READ_DAY
from accounts.operations.agreements import NewAgreement
from accounts.operations.meters import NewMeter
from accounts.operations.opening import NewAccount, open_accounts
from accounts.queries import cycle_code
from billing.deposits.models import Deposit
from billing.deposits.operations.taking import Brought, bring_in_deposits
from billing.imports.kinds.base import Importer, one_of
from billing.ledger.models import Entry
from billing.ledger.operations import opening_balance, post
from tariffs.models import Jurisdiction, Schedule
from tariffs.vocabulary import CustomerClass, Supply
from utilitybo.batches import Outcome
from utilitybo.db import sum_of
from utilitybo.errors import Refusal, counted, listed, suggest
from utilitybo.money import ZERO, check_amount
from utilitybo.tables.reader import Column, Row
from utilitybo.tables.values import parse_amount, parse_answer, parse_date, parse_decimal, parse_identifier, parse_whole

_MAILING = ("mailing_address", "mailing_address_2", "mailing_address_3")


@dataclass(frozen=True)
class Incoming:
    new: NewAccount
    balance: Decimal
    # Its amount, its date, and the day that its interest is paid to.
    deposit: tuple[Decimal, date, date] | None = None

    @property
    def held(self) -> Decimal:
        return self.deposit[0] if self.deposit else ZERO


def _zip_code(text: str) -> str:
    return re.sub(r"\A(\d{5}) ?(\d{4})\Z", r"\1-\2", text)


@dataclass
class Accounts(Importer[Incoming]):
    title = "Accounts"
    permission = "accounts.add_account"

    new_cycles: list[Cycle] = field(default_factory=list)
    # Deposits that lack one date or the other.
    undated: int = 0
    unpaid: int = 0

    @cached_property
    def schedules(self) -> dict[str, Schedule]:
        return {schedule.code: schedule for schedule in self.utility.schedules.all()}

    @cached_property
    def places(self) -> dict[str, Jurisdiction]:
        return {place.code: place for place in self.utility.jurisdictions.all()}

    @cached_property
    def cycles(self) -> dict[str, Cycle]:
        return {cycle_code(cycle.code).casefold(): cycle for cycle in self.utility.cycles.all()}

    def columns(self) -> list[Column]:
        schedule = one_of(self.schedules, "schedule")
        units = one_of(Unit, "unit", {"therms": Unit.THERM, "cubic feet": Unit.CF})
        sample = next(iter(self.schedules.values()), None)
        its_class = sample.classes[0] if sample and sample.classes else "commercial"
        return [
            Column("account", parse_identifier, True, ("account number", "account no", "acct"), 20, example="1001"),
            Column("name", str, True, ("customer", "customer name"), 120, example="Sample Customer"),
            Column("class", one_of(CustomerClass, "class"), True, ("customer class",), example=its_class),
            Column("address", str, True, ("service address", "street"), 100, example="1 Example Street"),
            Column("city", str, True, ("town",), 50, example="Sampleton"),
            Column("state", str.upper, True, example="FL"),
            Column("zip", _zip_code, True, ("zip code", "postal code"), example="00000"),
            Column("schedule", schedule, True, ("rate schedule", "rate"), example=sample.code if sample else ""),
            Column("cycle", cycle_code, True, ("billing cycle",), 20, example="1"),
            Column("meter", parse_identifier, True, ("meter number", "meter no"), 30, blank=True, example="M1001"),
            Column("start_date", parse_date, True, example="2026-01-01"),
            Column("start_read", parse_whole, True, ("start reading",), blank=True, example="0"),
            Column("dials", parse_whole),
            Column("unit", units),
            Column("pressure_factor", parse_decimal),
            Column("email", synonyms=("email address",), max_length=254),
            Column("phone", synonyms=("phone number", "telephone"), max_length=30),
            *(Column(name, max_length=49) for name in _MAILING),
            Column("government", parse_answer),
            Column("jurisdiction", one_of(self.places, "jurisdiction")),
            Column("service_since", parse_date),
            Column("opening_balance", parse_amount, summed=True),
            Column("deposit", parse_amount, synonyms=("deposit amount", "deposit held"), summed=True),
            Column("deposit_date", parse_date),
            Column("interest_paid_to", parse_date),
            Column("supply", one_of(Supply, "supply")),
            Column("companion", schedule),
            *(Column(name, parse_decimal) for name in self.utility.terms),
        ]

    def convert(self, row: Row) -> Incoming:
        terms = {name: row[name] for name in self.utility.terms if row[name] is not None}
        new = NewAccount(
            number=row["account"],
            customer=Customer(name=row["name"], email=row["email"] or "", phone=row["phone"] or ""),
            premise=Premise(
                utility=self.utility,
                jurisdiction=self.places.get(row["jurisdiction"]),
                **{name: row[name] for name in ("address", "city", "state", "zip")},
            ),
            customer_class=row["class"],
            government=bool(row["government"]),
            cycle=self._cycle(row["cycle"]),
            agreement=NewAgreement(
                self.schedules[row["schedule"]], self.schedules.get(row["companion"]), row["supply"] or "", terms
            ),
            starts=row["start_date"],
            service_since=row["service_since"],
            meter=self._meter(row),
            mailing_address="\n".join(filter(None, (row[name] for name in _MAILING))),
        )
        return Incoming(new, row["opening_balance"] or ZERO, self._deposit(row))

    def _deposit(self, row: Row) -> tuple[Decimal, date, date] | None:
        if not row["deposit"]:
            return None
        check_amount(row["deposit"])
        received = row["deposit_date"] or row["service_since"] or row["start_date"]
        paid_to = row["interest_paid_to"] or received
        if paid_to < received:
            raise Refusal(f"Interest cannot be paid to {paid_to}, which is before the deposit's date, {received}.")
        self.undated += not row["deposit_date"]
        self.unpaid += not row["interest_paid_to"] and received < row["start_date"]
        return row["deposit"], received, paid_to

    def _meter(self, row: Row) -> NewMeter | None:
        if row["meter"] is None or not self.schedules[row["schedule"]].metered:
            return None
        if row["start_read"] is None:
            raise Refusal(f"start_read: it is empty, and meter {row['meter']} needs one.")
        given = {name: row[name] for name in ("dials", "pressure_factor") if row[name] is not None}
        return NewMeter(row["meter"], row["start_read"], Register(unit=Unit(row["unit"] or Unit.CCF), **given))

    def _cycle(self, code: str) -> Cycle:
        if code.casefold() not in self.cycles:
            if code not in map(str, range(1, LAST_READ_DAY + 1)):
                raise Refusal(
                    f"There is no cycle {code}, and only a number from 1 to {LAST_READ_DAY} is created here. "
                    + suggest(code, (cycle.code for cycle in self.cycles.values()))
                )
            self.cycles[code] = Cycle.objects.create(utility=self.utility, code=code, read_day=int(code))
            self.new_cycles.append(self.cycles[code])
        return self.cycles[code.casefold()]

    def store(self, items: Sequence[Incoming]) -> list[Outcome[Account]]:
        numbers = {item.new.number for item in items}
        stored = dict.fromkeys(self.utility.accounts.filter(number__in=numbers).values_list("number", flat=True), ZERO)
        openings = self.utility.entries.filter(kind=Entry.Kind.OPENING_BALANCE, account__number__in=numbers)
        held = Deposit.objects.filter(account__utility=self.utility, account__number__in=numbers).order_by("-id")

        # An account's money comes with its first row. A row for its second meter may repeat it.
        first = {item.new.number: item for item in reversed(items)}
        balances = (
            {n: item.balance for n, item in first.items()}
            | stored
            | dict(openings.values_list("account__number").annotate(owed=sum_of("amount")))
        )
        deposits = (
            {n: item.held for n, item in first.items()} | stored | dict(held.values_list("account__number", "amount"))
        )
        clashes = [_clash(item, balances[item.new.number], deposits[item.new.number]) for item in items]
        sound = [item.new for item, clash in zip(items, clashes, strict=True) if not clash]
        opened = open_accounts(utility=self.utility, accounts=sound, by=self.by)
        new = {each.record.number: each.record for each in opened if each.record and each.record.number not in stored}
        post(self.utility, [opening_balance(new[n], balances[n]) for n in new if balances[n]], by=self.by)
        bring_in_deposits(self.utility, [Brought(new[n], *given) for n in new if (given := first[n].deposit)], self.by)

        outcomes = iter(opened)
        return [Outcome(problem=clash) if clash else next(outcomes) for clash in clashes]

    def finish(self) -> list[str]:
        made = Cycle.objects.filter(pk__in=[cycle.pk for cycle in self.new_cycles])
        made.filter(accounts=None).delete()
        codes = [cycle.code for cycle in made]
        notes = []
        if codes:
            notes.append(f"{counted(len(codes), 'new cycle')}, read on the day of its number: {listed(codes)}.")
        if self.undated:
            notes.append(f"WARNING: {counted(self.undated, 'deposit')} with no deposit_date: service's start is taken.")
        if self.unpaid and self.utility.rules.deposits.interest:
            notes.append(
                f"WARNING: {counted(self.unpaid, 'deposit')} with no interest_paid_to. All interest since the "
                "deposit's date will be credited, even if the earlier system paid it."
            )
        return notes


def _clash(item: Incoming, balance: Decimal, deposit: Decimal) -> str:
    for what, given, known in (("an opening balance", item.balance, balance), ("a deposit", item.held, deposit)):
        if given and given != known:
            return f"Account {item.new.number} already has {what} of {known}."
    return ""
