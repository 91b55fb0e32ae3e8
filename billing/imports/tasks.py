from billing.imports import operations
from billing.imports.models import ImportBatch
from utilitybo import jobs
from utilitybo.celery import app
from utilitybo.errors import Refusal


@app.task
def process_upload(batch_id: int) -> None:
    try:
        operations.process_upload(batch_id=batch_id)
    except Refusal as refusal:
        operations.refuse_upload(batch_id=batch_id, error=str(refusal))
    except Exception as error:
        operations.refuse_upload(batch_id=batch_id, error=f"Nothing was stored. A fault is in the log: {error!r}")
        raise


@app.task
def resume_stalled_imports() -> None:
    busy = ImportBatch.objects.filter(status__in=("checking", "importing"), updated_at__lt=jobs.stalled_before())
    for pk in busy.values_list("pk", flat=True):
        jobs.enqueue("billing.imports.tasks.process_upload", pk)
