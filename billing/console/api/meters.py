"""An account's routes for its meters."""

from accounts.actions import meters as meter_actions
from utilitybo.api.routes import RecordRoute
from utilitybo.api.views import ApiView


class MeterRoutes(ApiView):
    meters = RecordRoute(meter_actions.change_meters)
