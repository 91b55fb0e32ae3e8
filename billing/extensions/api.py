"""The routes of extension projects, their refunds and invoices, and surcharge areas."""

from typing import Any

from django.utils import timezone
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from billing.extensions import actions, area_actions, pages
from billing.extensions.models import (
    Area,
    AreaCorrection,
    AreaPremise,
    AreaRate,
    Event,
    Invoice,
    InvoicePayment,
    Load,
    Project,
    ProjectRefund,
    TrueUp,
)
from billing.extensions.operations import projects
from billing.extensions.queries import Deadline, amortization_of, area_deadline, forecast_of, project_deadline
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import Records, pdf_route


class EventSerializer(RecordSerializer):
    class Meta:
        model = Event
        fields = ["date", "description", "amount", "held", "entry"]


class ProjectSerializer(RecordSerializer):
    class Meta:
        model = Project
        exclude = ["recalculations", "years_settled", "awaits_review"]


def _deadline(deadline: Deadline | None) -> dict[str, str] | None:
    if deadline is None:
        return None
    return {"date": str(deadline.day), "what": deadline.what}


class ProjectDetailSerializer(ProjectSerializer):
    events = EventSerializer(many=True)
    next_deadline = serializers.SerializerMethodField()

    def get_next_deadline(self, project: Project) -> dict[str, str] | None:
        return _deadline(project_deadline(project))


class Projects(Records):
    queryset = Project.objects.select_related("utility")
    serializer_class = ProjectSerializer
    detail_serializer = ProjectDetailSerializer
    filterset_fields = ["status", "kind"]

    create = CreateRoute(actions.start_project)
    premises = RecordRoute(actions.add_project_premises)
    revise = RecordRoute(actions.revise_estimate)
    agree = RecordRoute(actions.agree_project)
    in_service = RecordRoute(actions.put_in_service)
    correct_in_service = RecordRoute(actions.correct_in_service)
    recalculate = RecordRoute(actions.request_recalculation)
    assign = RecordRoute(actions.assign_refunds)
    remove = RecordRoute(actions.end_temporary_service)
    cancel = RecordRoute(actions.cancel_project)
    pdf = pdf_route(lambda project: pages.project_pdf(project, timezone.localdate()))


class LoadSerializer(RecordSerializer):
    class Meta:
        model = Load
        exclude = ["terms"]


class Loads(Records):
    """The premises on projects, with their forecasts."""

    queryset = Load.objects.select_related("schedule", "companion")
    serializer_class = LoadSerializer
    filterset_fields = ["project", "further"]
    permissions = {"destroy": actions.remove_load.permission}

    refund = RecordRoute(actions.refund_for_customer)

    def destroy(self, request: Request, pk: str) -> Response:
        projects.remove_load(load=self.get_object(), day=timezone.localdate())
        return Response(status=status.HTTP_204_NO_CONTENT)


class ProjectRefundSerializer(RecordSerializer):
    class Meta:
        model = ProjectRefund
        fields = "__all__"


class ProjectRefunds(Records):
    queryset = ProjectRefund.objects.select_related("raised_by", "decided_by")
    serializer_class = ProjectRefundSerializer
    filterset_fields = ["project", "status"]

    approve = RecordRoute(actions.approve_refund)
    decline = RecordRoute(actions.decline_refund)


class InvoiceSerializer(RecordSerializer):
    class Meta:
        model = Invoice
        fields = "__all__"


class InvoicePaymentSerializer(RecordSerializer):
    class Meta:
        model = InvoicePayment
        exclude = ["invoice"]


class InvoiceDetailSerializer(InvoiceSerializer):
    payments = InvoicePaymentSerializer(many=True)


class Invoices(Records):
    queryset = Invoice.objects.select_related("utility")
    serializer_class = InvoiceSerializer
    detail_serializer = InvoiceDetailSerializer
    filterset_fields = ["project", "area"]

    pay = RecordRoute(actions.pay_invoice)
    return_payment = RecordRoute(actions.return_invoice_payment)
    cancel = RecordRoute(actions.cancel_invoice)
    pdf = pdf_route(pages.invoice_pdf)


class TrueUpSerializer(RecordSerializer):
    class Meta:
        model = TrueUp
        fields = "__all__"


class TrueUps(Records):
    """The differences that corrections make to refunds that were paid, and to invoices."""

    queryset = TrueUp.objects.select_related("decided_by")
    serializer_class = TrueUpSerializer
    filterset_fields = ["project", "area", "status"]

    accept = RecordRoute(actions.accept_true_up)
    decline = RecordRoute(actions.decline_true_up)


class AreaSerializer(RecordSerializer):
    class Meta:
        model = Area
        exclude = ["reassessments"]


class AreaPremiseSerializer(RecordSerializer):
    class Meta:
        model = AreaPremise
        fields = ["premise", "annual_therms", "starts"]


class AreaDetailSerializer(AreaSerializer):
    premises = AreaPremiseSerializer(many=True)
    events = EventSerializer(many=True)
    next_deadline = serializers.SerializerMethodField()
    amortization = serializers.SerializerMethodField()

    def get_next_deadline(self, area: Area) -> dict[str, str] | None:
        return _deadline(area_deadline(area))

    def get_amortization(self, area: Area) -> list[dict[str, Any]]:
        months = amortization_of(area, timezone.localdate())
        return [
            {
                "ends": month.ends,
                "carrying_cost": month.carrying_cost,
                "billed": month.billed,
                "balance": month.balance,
                "forecast": expected.balance,
            }
            for month, expected in zip(months, forecast_of(area), strict=False)
        ]


class Areas(Records):
    queryset = Area.objects.select_related("utility", "drafted_by")
    serializer_class = AreaSerializer
    detail_serializer = AreaDetailSerializer
    filterset_fields = ["status"]

    create = CreateRoute(area_actions.open_area)
    premises = RecordRoute(area_actions.add_area_premises)
    edit = RecordRoute(area_actions.edit_draft)
    approve = RecordRoute(area_actions.approve_draft)
    drop = RecordRoute(area_actions.drop_draft)
    correct = RecordRoute(area_actions.propose_area_correction)
    add_forgotten_premise = RecordRoute(area_actions.add_forgotten_premise)
    remove_premise = RecordRoute(area_actions.leave_area)
    cancel = RecordRoute(area_actions.cancel_area)
    pdf = pdf_route(lambda area: pages.area_pdf(area, timezone.localdate()))


class AreaCorrectionSerializer(RecordSerializer):
    class Meta:
        model = AreaCorrection
        fields = "__all__"


class AreaCorrections(Records):
    """The figures that live areas should have had, which a second person approves."""

    queryset = AreaCorrection.objects.select_related("proposed_by", "decided_by")
    serializer_class = AreaCorrectionSerializer
    filterset_fields = ["area", "status"]

    approve = RecordRoute(area_actions.approve_area_correction)
    decline = RecordRoute(area_actions.decline_area_correction)


class AreaRateSerializer(RecordSerializer):
    class Meta:
        model = AreaRate
        fields = "__all__"


class AreaRates(Records):
    """Each area's first surcharge, and its reassessments."""

    queryset = AreaRate.objects.select_related("proposed_by", "decided_by")
    serializer_class = AreaRateSerializer
    filterset_fields = ["area", "status"]

    accept = RecordRoute(area_actions.accept_rate)
    revise = RecordRoute(area_actions.revise_forecast)
    decline = RecordRoute(area_actions.decline_rate)


ROUTES = {
    "projects": Projects,
    "project-premises": Loads,
    "project-refunds": ProjectRefunds,
    "construction-invoices": Invoices,
    "construction-true-ups": TrueUps,
    "areas": Areas,
    "area-corrections": AreaCorrections,
    "area-surcharges": AreaRates,
}
