"""The accounts to measure on: 545 lived through the real operations, and then copied in SQL."""

from datetime import date
from random import Random
from typing import Any

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Model

from accounts.models import Customer
from billing.demo.history import Year
from billing.demo.people import settle
from billing.demo.plan import load_plan
from billing.demo.stories import take_deposits
from billing.demo.tariff import load_sample
from utilitybo import jobs
from utilitybo.periods import add_months

TODAY = date(2026, 3, 15)
SEED = 545
_SHARED = {"Cycle", "ReadDate", "BillRun", "RunChunk", "Closing", "LedgerNumber"}
_APPS = {"accounts", "ledger", "bills", "payments", "arrears", "deposits", "letters"}
_WITHOUT_HISTORY = {"Customer", "Premise", "Account", "ServiceAgreement", "Meter", "Installation"}
# So that a copy is someone else, somewhere else.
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
    """Thirteen bills each, paid or not, and the reads for a fourteenth. The mix is the demo's largest utility's."""
    plan, dice, first_month = load_plan(), Random(1), add_months(TODAY.replace(day=1), -14)
    ours = plan.utilities["fcg"]
    groups = [group.model_copy(update={"count": group.count * 5 // 2}) for group in ours.accounts]
    groups[0] = groups[0].model_copy(update={"count": SEED - sum(group.count for group in groups[1:])})
    plan = plan.model_copy(update={"utilities": {"fcg": ours.model_copy(update={"accounts": groups, "cycles": [12]})}})
    with jobs.inline():
        utility = load_sample(plan, "fcg", first_month, 16)
        year = Year(utility, settle(plan, utility, 100_001, first_month, dice), first_month, TODAY, dice)
        take_deposits(year)
        year.live(lambda: None)


def _copied() -> list[type[Model]]:
    return [
        model
        for model in apps.get_models()
        if model._meta.app_label in _APPS and model.__name__ not in _SHARED and "Historical" not in model.__name__
    ]


def multiply(first: int, last: int, *, history: bool = True) -> None:
    """Add the copies numbered from `first` to `last`. The seed's own ids are all below a step."""
    models = [model for model in _copied() if history or model.__name__ in _WITHOUT_HISTORY]

    def step(model: Any) -> int:
        return 200_000 if model.__name__ in ("BillLine", "Posting") else 20_000

    def value(model: type[Model], column: Any) -> str:
        name, target = column.column, model if column.primary_key and not column.is_relation else column.related_model
        if target in models:
            return f'"{name}" + k * {step(target)}'
        if name == "billed_through" and not history:
            return "NULL::date"
        return _VARIED[name] if name in _VARIED and (name != "name" or model is Customer) else f'"{name}"'

    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # The copies are as sound as the seed.
        for model in models:
            table, columns = model._meta.db_table, model._meta.concrete_fields
            names, key = ", ".join(f'"{each.column}"' for each in columns), model._meta.pk.column
            cursor.execute(
                f"WITH seed AS MATERIALIZED (SELECT * FROM {table} WHERE {key} < {step(model)}) "
                f"INSERT INTO {table} ({names}) SELECT {', '.join(value(model, each) for each in columns)} "
                f"FROM generate_series({first}, {last}) k, seed ORDER BY k, {key}"
            )
        for sql in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(sql)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
