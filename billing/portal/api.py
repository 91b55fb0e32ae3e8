"""The routes of portal logins and customers' requests."""

from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter
from billing.portal import actions
from billing.portal.inputs import NewInvitationInput
from billing.portal.models import Access, ServiceRequest
from billing.portal.operations.access import withdraw_access
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.routes import RecordRoute
from utilitybo.api.views import Records


class AccessSerializer(RecordSerializer):
    class Meta:
        model = Access
        fields = "__all__"


class Logins(Records):
    """Who can see each account in the portal."""

    queryset = Access.objects.select_related("user", "granted_by")
    serializer_class = AccessSerializer
    filterset_class = AccountFilter
    permissions = {"invite": actions.invite.permission, "destroy": actions.withdraw_access.permission}

    @extend_schema(request=NewInvitationInput, responses={204: None})
    @action(detail=False, methods=["post"])
    def invite(self, request: Request) -> Response:
        """Email someone a link that lets them see an account."""
        self.perform(actions.invite)
        return Response(status=status.HTTP_204_NO_CONTENT)

    def destroy(self, request: Request, pk: str) -> Response:
        """Stop a login, and anyone that it let in, from seeing an account."""
        withdraw_access(access=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)


class ServiceRequestSerializer(RecordSerializer):
    class Meta:
        model = ServiceRequest
        fields = "__all__"


class ServiceRequests(Records):
    queryset = ServiceRequest.objects.select_related("utility", "decided_by")
    serializer_class = ServiceRequestSerializer
    filterset_fields = ["status", "kind"]

    accept = RecordRoute(actions.accept_request)
    decline = RecordRoute(actions.decline_request)


ROUTES = {"portal-logins": Logins, "service-requests": ServiceRequests}
