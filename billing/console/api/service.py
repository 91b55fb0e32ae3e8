"""An account's routes for its service: its agreement, its dates, and whose it is."""

from accounts.actions import agreements, service
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import ApiView


class ServiceRoutes(ApiView):
    create = CreateRoute(service.open_account)
    agreements = RecordRoute(agreements.change_agreement)
    end = RecordRoute(service.end_service)
