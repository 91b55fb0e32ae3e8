from billing.imports import operations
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
