"""Telling what an import stored, if it was made before imports kept a manifest.

Its records are among those that its user made while it ran. If there are just as many of those as it stored, they are
its own. Otherwise they cannot be told apart.
"""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from django.db.models import Max, Q, QuerySet

from accounts.models import Read
from accounts.operations.reads import ENTERED_TYPES
from billing.imports.manifest import Manifest
from billing.imports.models import ImportBatch
from billing.imports.undoing.base import UnableToUndoImport
from billing.ledger.models import Entry
from billing.payments.models import Payment
from tariffs.models import Rate


def manifest_of(batch: ImportBatch) -> Manifest:
    """The one that it kept, or else one that is worked out. Refuses if neither can be had."""
    if batch.manifest is not None:
        return Manifest(**batch.manifest)
    manifest = Manifest()
    if not batch.stored:
        return manifest
    if batch.kind in _FINDERS:
        record_ids = list(_FINDERS[batch.kind](batch))
        if len(record_ids) == batch.stored:
            manifest.add(set(record_ids))
            return manifest
    raise UnableToUndoImport(
        "This file was imported by an earlier version, which kept no record of what it stored, and its rows cannot be "
        "told from others. Download the file, and put its rows right one by one."
    )


def _while_it_ran(batch: ImportBatch, field: str) -> Q:
    """An upload is recorded before it runs. A command line file is recorded after, and follows the one before."""
    began = batch.created_at
    if batch.created_by_id is None:
        earlier = ImportBatch.objects.filter(
            utility=batch.utility_id, kind=batch.kind, created_by=None, pk__lt=batch.pk
        )
        began = earlier.aggregate(last=Max("created_at"))["last"] or datetime(1970, 1, 1, tzinfo=UTC)
    return Q(**{f"{field}__range": (began, max(batch.updated_at, batch.created_at))})


def _entries(batch: ImportBatch, kind: str) -> QuerySet[Entry]:
    return batch.utility.entries.filter(_while_it_ran(batch, "created_at"), kind=kind, created_by=batch.created_by)


def _reads(batch: ImportBatch) -> QuerySet[Any]:
    reads = Read.objects.filter(_while_it_ran(batch, "entered_at"), installation__account__utility=batch.utility_id)
    return reads.filter(type__in=ENTERED_TYPES, entered_by=batch.created_by).values_list("pk", flat=True)


def _payments(batch: ImportBatch) -> QuerySet[Any]:
    entries = _entries(batch, Entry.Kind.PAYMENT)
    payments = Payment.objects.filter(Q(entry__in=entries) | Q(former_entries__in=entries), fingerprint__isnull=False)
    return payments.filter(created_by=batch.created_by).values_list("pk", flat=True).distinct()


def _returns(batch: ImportBatch) -> QuerySet[Any]:
    """A bank's own file stored advices, which do not say when they came."""
    if batch.sealed:
        return Payment.objects.none()
    entries = _entries(batch, Entry.Kind.PAYMENT_RETURNED)
    return Payment.objects.filter(entry__reversal__in=entries).values_list("pk", flat=True)


def _balances(batch: ImportBatch) -> QuerySet[Any]:
    by_due_date = _entries(batch, Entry.Kind.OPENING_BALANCE).filter(key__regex=r"^opening:\d+:")
    return by_due_date.values_list("pk", flat=True)


def _factors(batch: ImportBatch) -> QuerySet[Any]:
    """The id of its change, once for each value."""
    rates = Rate.objects.filter(_while_it_ran(batch, "change__proposed_at"), change__utility=batch.utility_id)
    its_own = rates.filter(change__reason=f"Imported from {batch.name}"[:300], change__proposed_by=batch.created_by)
    return its_own.values_list("change", flat=True)


_FINDERS: dict[str, Callable[[ImportBatch], QuerySet[Any]]] = {
    "reads": _reads,
    "payments": _payments,
    "returns": _returns,
    "balances": _balances,
    "factors": _factors,
}
