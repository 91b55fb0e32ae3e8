"""An account's routes for its meters."""

from accounts.actions import meters as meter_actions
from billing.orders import actions as order_actions
from utilitybo.api.routes import RecordRoute
from utilitybo.api.views import ApiView


class MeterRoutes(ApiView):
    meters = RecordRoute(meter_actions.change_meters)
    correct_meter = RecordRoute(meter_actions.correct_meter)
    swap_meters = RecordRoute(meter_actions.swap_meters)
    undo_meter_work = RecordRoute(order_actions.undo_meter_work)
