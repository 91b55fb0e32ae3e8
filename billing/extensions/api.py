from datetime import date
from typing import Any

from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.extensions import inputs, pages
from billing.extensions.models import Area, AreaPremise, AreaRate, Event, Invoice, Load, Project, ProjectRefund
from billing.extensions.operations import areas, premises, projects, records, refunds
from billing.extensions.queries import amortization_of, area_deadline, forecast_of, project_deadline
from utilitybo.actions import Reason
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.views import OperationRoute, Records, creation, pdf_route

PROJECT, AREA, APPROVE = "extensions.change_project", "extensions.change_area", "extensions.approve_projectrefund"


class EventSerializer(RecordSerializer):
    class Meta:
        model = Event
        fields = ["date", "description", "amount", "held", "entry"]


class ProjectSerializer(RecordSerializer):
    class Meta:
        model = Project
        exclude = ["recalculations", "years_settled"]


def _deadline(found: tuple[date, str] | None) -> dict[str, str] | None:
    return {"date": str(found[0]), "what": found[1]} if found else None


class ProjectDetailSerializer(ProjectSerializer):
    events = EventSerializer(many=True)
    next_deadline = serializers.SerializerMethodField()

    def get_next_deadline(self, project: Project) -> dict[str, str] | None:
        return _deadline(project_deadline(project))


class Projects(Records):
    queryset = Project.objects.select_related("utility")
    serializer_class, detail_serializer = ProjectSerializer, ProjectDetailSerializer
    filterset_fields = ["status", "kind"]
    create = creation(projects.start_project, inputs.ProjectInput)
    premises = OperationRoute(premises.add_project_premises, inputs.LoadsInput)
    revise = OperationRoute(projects.revise_estimate, inputs.CostInput)
    agree = OperationRoute(projects.agree_project, inputs.AgreeInput)
    in_service = OperationRoute(projects.put_in_service, inputs.Dated)
    recalculate = OperationRoute(refunds.request_recalculation)
    assign = OperationRoute(projects.assign_refunds, inputs.AssignInput)
    remove = OperationRoute(projects.end_temporary_service, inputs.SalvageInput)
    cancel = OperationRoute(projects.cancel_project, Reason)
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
    permissions = {"destroy": PROJECT}
    refund = OperationRoute(refunds.refund_for_customer, inputs.ConnectionInput, PROJECT)

    def destroy(self, request: Request, pk: str) -> Response:
        projects.remove_load(load=self.get_object(), day=timezone.localdate())
        return Response(status=204)


class ProjectRefundSerializer(RecordSerializer):
    class Meta:
        model = ProjectRefund
        fields = "__all__"


class ProjectRefunds(Records):
    queryset = ProjectRefund.objects.select_related("raised_by", "decided_by")
    serializer_class = ProjectRefundSerializer
    filterset_fields = ["project", "status"]
    approve = OperationRoute(refunds.approve_project_refund, inputs.CheckNumberInput, APPROVE)
    decline = OperationRoute(refunds.decline_project_refund, Reason, APPROVE)


class InvoiceSerializer(RecordSerializer):
    class Meta:
        model = Invoice
        fields = "__all__"


class Invoices(Records):
    queryset = Invoice.objects.select_related("utility")
    serializer_class = InvoiceSerializer
    filterset_fields = ["project", "area"]
    pay = OperationRoute(records.pay_invoice, inputs.InvoicePaymentInput)
    cancel = OperationRoute(records.cancel_invoice, Reason)
    pdf = pdf_route(pages.invoice_pdf)


class AreaSerializer(RecordSerializer):
    class Meta:
        model = Area
        exclude = ["reassessments"]


class AreaPremiseSerializer(RecordSerializer):
    class Meta:
        model = AreaPremise
        fields = ["premise", "annual_therms"]


class AreaDetailSerializer(AreaSerializer):
    premises = AreaPremiseSerializer(many=True)
    events = EventSerializer(many=True)
    next_deadline = serializers.SerializerMethodField()
    amortization = serializers.SerializerMethodField()

    def get_next_deadline(self, area: Area) -> dict[str, str] | None:
        return _deadline(area_deadline(area))

    def get_amortization(self, area: Area) -> list[dict[str, Any]]:
        months = zip(amortization_of(area, timezone.localdate()), forecast_of(area), strict=False)
        return [
            {name: getattr(month, name) for name in ("ends", "carrying_cost", "billed", "balance")}
            | {"forecast": hoped.balance}
            for month, hoped in months
        ]


class Areas(Records):
    queryset = Area.objects.select_related("utility")
    serializer_class, detail_serializer = AreaSerializer, AreaDetailSerializer
    filterset_fields = ["status"]
    create = creation(areas.open_area, inputs.AreaInput)
    premises = OperationRoute(premises.add_area_premises, inputs.PremisesInput)
    remove_premise = OperationRoute(areas.leave_area, inputs.PremiseInput)
    pdf = pdf_route(lambda area: pages.area_pdf(area, timezone.localdate()))


class AreaRateSerializer(RecordSerializer):
    class Meta:
        model = AreaRate
        fields = "__all__"


class AreaRates(Records):
    """Each area's first surcharge, and its reassessments."""

    queryset = AreaRate.objects.select_related("decided_by")
    serializer_class = AreaRateSerializer
    filterset_fields = ["area", "status"]
    accept = OperationRoute(areas.accept_rate, permission=AREA)
    revise = OperationRoute(areas.revise_forecast, inputs.ForecastInput, AREA)
    decline = OperationRoute(areas.decline_rate, Reason, AREA)


ROUTES = {
    "projects": Projects,
    "project-premises": Loads,
    "project-refunds": ProjectRefunds,
    "construction-invoices": Invoices,
    "areas": Areas,
    "area-surcharges": AreaRates,
}
