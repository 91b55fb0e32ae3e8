from billing.analysis import studies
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
