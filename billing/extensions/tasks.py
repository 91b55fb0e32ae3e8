"""The background jobs of extensions."""

from datetime import date

from billing.extensions.models import Area
from billing.extensions.operations import amortizing
from utilitybo.celery import app


@app.task
def review_area(area_id: int, day: str) -> None:
    """Bring an area up to date with its customers' bills."""
    area = Area.objects.get(pk=area_id)
    amortizing.review_area(area=area, day=date.fromisoformat(day))
