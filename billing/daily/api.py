"""The routes of the daily job."""

from rest_framework import serializers

from billing.daily import actions
from billing.daily.models import DailyRun
from tariffs.inputs import UtilityCode
from utilitybo.api.routes import CreateRoute
from utilitybo.api.views import Records


class DailyRunSerializer(serializers.ModelSerializer[DailyRun]):
    utility = UtilityCode(read_only=True)

    class Meta:
        model = DailyRun
        fields = ["id", "utility", "date", "done", "error", "started_at", "finished_at"]


class DailyRuns(Records):
    """Each does all that has fallen due up to today. Ask for it again until it has `finished_at` or an `error`."""

    queryset = DailyRun.objects.select_related("utility")
    serializer_class = DailyRunSerializer

    create = CreateRoute(actions.start_daily)


ROUTES = {"daily-runs": DailyRuns}
