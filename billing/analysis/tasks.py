from billing.analysis import studies
from billing.analysis.models import Study
from utilitybo import jobs
from utilitybo.celery import app
from utilitybo.errors import Refusal


@app.task
def advance_study(study_id: int) -> None:
    try:
        studies.advance_study(study_id=study_id)
    except Exception as error:
        studies.fail_study(study_id=study_id, error=error)
        if not isinstance(error, Refusal):
            raise


@app.task
def resume_stalled_studies() -> None:
    for pk in Study.objects.filter(status=Study.Status.RUNNING, updated_at__lt=jobs.stalled_before()).values_list(
        "pk", flat=True
    ):
        jobs.enqueue("billing.analysis.tasks.advance_study", pk)
