"""The accounts to measure on: 545 that have been through the real operations, and copies of them made in SQL."""

from datetime import date
from random import Random
from typing import Any

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Field, Model

from accounts.models import Customer
from billing.demo.households import open_households
from billing.demo.plan import DemoPlan, load_plan
from billing.demo.simulation import Simulation
from billing.demo.stories.customers import take_deposits
from billing.demo.tariff import load_sample_tariff
from utilitybo import jobs
from utilitybo.periods import add_months

TODAY = date(2026, 3, 15)
READ_DAY = 12
SEED_ACCOUNTS = 545

_COPIED_APPS = {"accounts", "ledger", "bills", "payments", "arrears", "deposits", "letters"}
_SHARED_BY_ALL_COPIES = {"Cycle", "ReadDate", "BillRun", "RunChunk", "Closing", "LedgerNumber"}
_COPIED_WITHOUT_HISTORY = {"Customer", "Premise", "Account", "ServiceAgreement", "Meter", "Installation"}
# SQL that makes copy number `k` someone else, somewhere else.
_WORD = "initcap(translate(substr(md5(k::text || id::text), 1, 7), '0123456789', 'aeioulmnrs'))"
_VARIED = {
    "number": "number || 'x' || k",
    "key": "key || ':' || k",
    "fingerprint": "fingerprint || ':' || k",
    "name": f"split_part(name, ' ', 1) || ' ' || {_WORD}",
    "address": f"split_part(address, ' ', 1) || ' ' || {_WORD} || ' Street'",
    "email": f"lower({_WORD}) || '@customers.example'",
    "phone": "'850-' || lpad(k::text, 3, '0') || '-' || lpad(id::text, 4, '0')",
}


def seed() -> None:
    """Thirteen bills each, paid or not, and the reads for a fourteenth."""
    plan = _seed_plan()
    random = Random(1)
    first_month = add_months(TODAY.replace(day=1), -14)
    with jobs.inline():
        utility = load_sample_tariff(plan=plan, code="fcg", first_month=first_month, months=16)
        households = open_households(
            plan=plan, utility=utility, first_number=100_001, first_month=first_month, random=random
        )
        simulation = Simulation(
            utility=utility, households=households, first_month=first_month, today=TODAY, random=random
        )
        take_deposits(simulation)
        simulation.run()


def _seed_plan() -> DemoPlan:
    """The demo's largest utility, two and a half times over and in one cycle. Its first group makes up the number."""
    plan = load_plan()
    utility = plan.utilities["fcg"]
    first, *others = utility.accounts
    others = [group.model_copy(update={"count": group.count * 5 // 2}) for group in others]
    first = first.model_copy(update={"count": SEED_ACCOUNTS - sum(group.count for group in others)})
    utility = utility.model_copy(update={"accounts": [first, *others], "cycles": [READ_DAY]})
    return plan.model_copy(update={"utilities": {"fcg": utility}})


def multiply(first: int, last: int, *, history: bool) -> None:
    """Add the copies of the seed that are numbered from `first` to `last`."""
    models = [model for model in apps.get_models() if _is_copied(model, history=history)]
    with transaction.atomic(), connection.cursor() as cursor:
        # This turns off triggers and foreign keys. The copies are as sound as the seed.
        cursor.execute("SET LOCAL session_replication_role = replica")
        for model in models:
            table = model._meta.db_table
            key = model._meta.pk.column
            fields = model._meta.concrete_fields
            columns = ", ".join(f'"{field.column}"' for field in fields)
            values = ", ".join(_copied_value(field, models, history=history) for field in fields)
            cursor.execute(
                f"WITH seed AS MATERIALIZED (SELECT * FROM {table} WHERE {key} < {_id_step(model)}) "
                f"INSERT INTO {table} ({columns}) SELECT {values} "
                f"FROM generate_series({first}, {last}) k, seed ORDER BY k, {key}"
            )
        for sql in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(sql)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


def _is_copied(model: type[Model], *, history: bool) -> bool:
    name = model.__name__
    if model._meta.app_label not in _COPIED_APPS or name in _SHARED_BY_ALL_COPIES or "Historical" in name:
        return False
    return history or name in _COPIED_WITHOUT_HISTORY


def _id_step(model: type[Model]) -> int:
    """How far apart the ids of one copy and the next are. The seed's own ids are all below it."""
    return 200_000 if model.__name__ in ("BillLine", "Posting") else 20_000


def _copied_value(field: "Field[Any, Any]", copied_models: list[type[Model]], *, history: bool) -> str:
    """The SQL for a column's value in copy number `k`."""
    column = field.column
    if field.related_model in copied_models:
        return f'"{column}" + k * {_id_step(field.related_model)}'
    if field.primary_key and not field.is_relation:
        return f'"{column}" + k * {_id_step(field.model)}'
    if column == "billed_through" and not history:
        return "NULL::date"
    if column == "name" and field.model is not Customer:
        return '"name"'
    return _VARIED.get(column, f'"{column}"')
