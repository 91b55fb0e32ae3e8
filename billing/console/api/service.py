"""An account's routes for its service: its agreement, its dates, and whose it is."""

from accounts.actions import agreements, service
from billing.console import actions as console_actions
from billing.orders import actions as order_actions
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import ApiView


class ServiceRoutes(ApiView):
    create = CreateRoute(service.open_account)
    agreements = RecordRoute(agreements.change_agreement)
    end = RecordRoute(order_actions.end_service)
    reopen = RecordRoute(order_actions.reopen_account)
    correct_start = RecordRoute(order_actions.correct_start)
    correct_end = RecordRoute(order_actions.correct_end)
    correct_premise = RecordRoute(order_actions.correct_premise)
    correct_customer = RecordRoute(console_actions.correct_customer)
    merge_customer = RecordRoute(order_actions.merge_customer)
