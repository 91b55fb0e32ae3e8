from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter, AccountId
from billing.portal.inputs import AnswerInput, InvitationInput
from billing.portal.models import Access, ServiceRequest
from billing.portal.operations import access, requests
from utilitybo.actions import Reason
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.views import OperationRoute, Records


class AccessSerializer(RecordSerializer):
    class Meta:
        model = Access
        fields = "__all__"


class NewInvitationInput(InvitationInput):
    account = AccountId()


class Logins(Records):
    """Who can see each account in the portal."""

    queryset = Access.objects.select_related("user", "granted_by")
    serializer_class = AccessSerializer
    filterset_class = AccountFilter
    permissions = {"invite": "portal.add_access"}

    @extend_schema(request=NewInvitationInput, responses={204: None})
    @action(detail=False, methods=["post"])
    def invite(self, request: Request) -> Response:
        access.invite(by=self.user, **self.valid(NewInvitationInput))
        return Response(status=204)

    def destroy(self, request: Request, pk: str) -> Response:
        access.withdraw_access(access=self.get_object())
        return Response(status=204)


class ServiceRequestSerializer(RecordSerializer):
    class Meta:
        model = ServiceRequest
        fields = "__all__"


class ServiceRequests(Records):
    queryset = ServiceRequest.objects.select_related("utility", "decided_by")
    serializer_class = ServiceRequestSerializer
    filterset_fields = ["status", "kind"]
    accept = OperationRoute(requests.accept_request, AnswerInput)
    decline = OperationRoute(requests.decline_request, Reason)


ROUTES = {"portal-logins": Logins, "service-requests": ServiceRequests}
