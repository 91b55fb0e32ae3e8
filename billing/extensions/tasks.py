from datetime import date

from billing.extensions.models import Area
from billing.extensions.operations import amortizing
from utilitybo.celery import app


@app.task
def review_area(area_id: int, day: str) -> None:
    amortizing.review_area(area=Area.objects.get(pk=area_id), day=date.fromisoformat(day))
