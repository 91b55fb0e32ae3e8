from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from billing.extensions import inputs, pages
from billing.extensions.models import Area, AreaRate, Invoice, Load, Project, ProjectRefund
from billing.extensions.operations import areas, premises, projects, records, refunds
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import money_column, status_column
from utilitybo.admin.forms import ReasonForm
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.admin.tasks import old_list_button, operation_button, record_view

PROJECT, AREA, APPROVE = "extensions.change_project", "extensions.change_area", "extensions.approve_projectrefund"
INVOICE = "extensions.change_invoice"
Status = Project.Status


def _while(*statuses: str) -> Callable[[Any], bool]:
    return lambda record: record.status in statuses


@admin.register(Project)
class ProjectAdmin(RecordAdmin):
    list_display = [
        "name",
        "utility",
        "kind",
        status_column({"in_service": "good"}),
        money_column("amount", "to pay"),
        money_column("held"),
    ]
    list_filter = ["status", "kind", "utility"]
    list_select_related = ["utility"]
    search_fields = ["name", "applicant"]
    ordering = ["-id"]
    facts = [
        "utility",
        "kind",
        "status",
        "applicant",
        "assignee",
        "in_service_on",
        "window_months",
        "committed_therms",
        "committed_years",
    ]
    actions_list = ["start"]
    actions_detail = [
        "pdf",
        "add_premises",
        "agree",
        "in_service",
        {"title": "More", "items": ["revise", "recalculate", "assign", "remove", "cancel"]},
    ]
    start = old_list_button("Start an estimate", "extensions.add_project", projects.start_project, inputs.ProjectInput)
    add_premises = operation_button(
        "Add premises",
        PROJECT,
        premises.add_project_premises,
        inputs.LoadsInput,
        when=_while(Status.ESTIMATE, Status.AGREED, Status.IN_SERVICE),
    )
    agree = operation_button(
        "Record the agreement",
        PROJECT,
        projects.agree_project,
        inputs.AgreeInput,
        when=_while(Status.ESTIMATE),
        intro="This invoices the applicant.",
    )
    in_service = operation_button(
        "Put it in service", PROJECT, projects.put_in_service, inputs.Dated, when=_while(Status.AGREED)
    )
    revise = operation_button(
        "Revise the estimate", PROJECT, projects.revise_estimate, inputs.CostInput, when=_while(Status.ESTIMATE)
    )
    recalculate = operation_button(
        "Recalculate the allowance",
        PROJECT,
        refunds.request_recalculation,
        when=lambda project: project.window_ends,
        intro="From the margin that was really billed in the year.",
    )
    assign = operation_button("Assign its refunds", PROJECT, projects.assign_refunds, inputs.AssignInput)
    remove = operation_button(
        "End the temporary service",
        PROJECT,
        projects.end_temporary_service,
        inputs.SalvageInput,
        when=lambda project: (project.kind, project.status) == (Project.Kind.TEMPORARY, Status.IN_SERVICE),
    )
    cancel = operation_button(
        "Cancel the project",
        PROJECT,
        projects.cancel_project,
        ReasonForm,
        when=_while(Status.ESTIMATE, Status.AGREED),
        intro="This cannot be undone.",
    )

    def panels(self, request: HttpRequest, project: Project) -> list[Panel]:
        tiles, *rest = pages.project_panels(project, timezone.localdate())
        return [tiles, *super().panels(request, project), *rest]

    @record_view("Open the PDF", "extensions.view_project", "picture_as_pdf")
    def pdf(self, request: HttpRequest, project: Project) -> HttpResponseBase:
        return pages.project_pdf(project, timezone.localdate())


@admin.register(Load)
class LoadAdmin(RecordAdmin):
    list_display = ["__str__", "project", "further", "connected_on"]
    list_select_related = ["premise", "project"]
    search_fields = ["premise__address"]
    facts = [
        "project",
        "premise",
        "schedule",
        "annual_therms",
        "further",
        "connection_cost",
        "needs_main",
        "connected_on",
    ]
    actions_detail = ["refund", "remove"]
    refund = operation_button(
        "Raise its refund", PROJECT, refunds.refund_for_customer, inputs.ConnectionInput, when=lambda load: load.further
    )
    remove = operation_button("Take it off the project", PROJECT, projects.remove_load)


@admin.register(ProjectRefund)
class ProjectRefundAdmin(RecordAdmin):
    list_display = ["__str__", "project", "date", "reason", status_column({"waiting": "warning", "paid": "good"})]
    list_filter = ["status"]
    list_select_related = ["project"]
    search_fields = ["project__name"]
    ordering = ["-id"]
    facts = ["project", "date", "reason", "amount", "status", "raised_by", "decided_by", "note"]
    actions_detail = ["approve", "decline"]
    approve = operation_button(
        "Approve and pay",
        APPROVE,
        refunds.approve_project_refund,
        inputs.CheckNumberInput,
        icon="check",
        when=_while("waiting"),
    )
    decline = operation_button(
        "Decline", APPROVE, refunds.decline_project_refund, ReasonForm, icon="close", when=_while("waiting")
    )

    def panels(self, request: HttpRequest, refund: ProjectRefund) -> list[Panel]:
        payee = refund.paid_to or refund.project.assignee or refund.project.applicant
        return [
            *super().panels(request, refund),
            Panel("Pay to", ", ".join(payee.splitlines())),
            working_panel(refund.working),
        ]


@admin.register(Invoice)
class InvoiceAdmin(RecordAdmin):
    list_display = ["__str__", "description", "date", "due_on", money_column("amount"), money_column("unpaid")]
    list_filter = ["purpose", "utility"]
    search_fields = ["to", "description"]
    ordering = ["-id"]
    facts = ["project", "area", "to", "description", "date", "due_on", "amount", "unpaid", "cancelled_on"]
    actions_detail = ["pdf", "pay", "cancel"]
    pay = operation_button(
        "Record a payment",
        INVOICE,
        records.pay_invoice,
        inputs.InvoicePaymentInput,
        icon="payments",
        when=lambda each: each.unpaid,
    )
    cancel = operation_button(
        "Cancel what is unpaid",
        INVOICE,
        records.cancel_invoice,
        ReasonForm,
        when=lambda each: each.unpaid,
        intro="This cannot be undone.",
    )

    def panels(self, request: HttpRequest, invoice: Invoice) -> list[Panel]:
        return [*super().panels(request, invoice), working_panel(invoice.working)]

    @record_view("Open the PDF", "extensions.view_invoice", "picture_as_pdf")
    def pdf(self, request: HttpRequest, invoice: Invoice) -> HttpResponseBase:
        return pages.invoice_pdf(invoice)


@admin.register(Area)
class AreaAdmin(RecordAdmin):
    list_display = ["name", "utility", "in_service_on", money_column("excess_cost"), status_column({"running": "good"})]
    list_filter = ["status", "utility"]
    list_select_related = ["utility"]
    search_fields = ["name"]
    facts = ["utility", "status", "in_service_on", "cost_of_capital", "guarantor"]
    actions_list = ["open"]
    actions_detail = ["pdf", "add_premises", "remove_premise"]
    open = old_list_button(
        "Open an area",
        "extensions.add_area",
        areas.open_area,
        inputs.AreaInput,
        intro="Its period has as many years as its forecast.",
    )
    add_premises = operation_button(
        "Add premises", AREA, premises.add_area_premises, inputs.PremisesInput, when=_while("running")
    )
    remove_premise = operation_button(
        "Remove a premise",
        AREA,
        areas.leave_area,
        inputs.PremiseInput,
        intro="For one that was added in error. Rebill it afterward.",
    )

    def panels(self, request: HttpRequest, area: Area) -> list[Panel]:
        tiles, *rest = pages.area_panels(area, timezone.localdate())
        return [tiles, *super().panels(request, area), *rest]

    @record_view("Open the PDF", "extensions.view_area", "picture_as_pdf")
    def pdf(self, request: HttpRequest, area: Area) -> HttpResponseBase:
        return pages.area_pdf(area, timezone.localdate())


@admin.register(AreaRate)
class AreaRateAdmin(RecordAdmin):
    list_display = ["__str__", "area", "date", "reason", status_column({"proposed": "warning", "accepted": "good"})]
    list_filter = ["status"]
    list_select_related = ["area"]
    facts = ["area", "date", "reason", "status", "decided_by", "note"]
    actions_detail = ["accept", "revise", "decline"]
    accept = operation_button(
        "Accept",
        AREA,
        areas.accept_rate,
        icon="check",
        when=_while("proposed"),
        intro="It applies to periods that close after today.",
    )
    revise = operation_button(
        "Use a new forecast",
        AREA,
        areas.revise_forecast,
        inputs.ForecastInput,
        when=_while("proposed"),
        intro="For the years that are left.",
    )
    decline = operation_button("Decline", AREA, areas.decline_rate, ReasonForm, icon="close", when=_while("proposed"))

    def panels(self, request: HttpRequest, rate: AreaRate) -> list[Panel]:
        return [*super().panels(request, rate), working_panel(rate.working)]
