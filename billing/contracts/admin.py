from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from billing.contracts.models import Financing, Proposal
from billing.contracts.operations import proposals
from billing.contracts.operations.financing import settle_financing
from tariffs.admin.forms import UtilityForm
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import money_column, status_column
from utilitybo.admin.forms import DayField, ReasonForm
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.admin.tasks import list_action, record_action, staff_of
from utilitybo.errors import counted

DECIDE = "contracts.change_proposal"


class ReviewForm(UtilityForm):
    kind = forms.ChoiceField(label="Review", choices=Proposal.Kind.choices)
    day = DayField(label="As of", past=True)


@admin.register(Proposal)
class ProposalAdmin(RecordAdmin):
    list_display = ["summary", "account", "kind", "made_on", status_column({"open": "warning", "accepted": "good"})]
    list_filter = ["status", "kind", "account__utility"]
    list_select_related = ["account__customer"]
    search_fields = ["=account__number", "account__customer__name"]
    ordering = ["-id"]
    facts = ["account", "kind", "made_on", "status", "decided_by", "decided_on", "note"]
    actions = ["accept_selected"]
    actions_list = ["review"]
    actions_detail = ["accept", "decline"]

    def has_decide_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(DECIDE)

    def panels(self, request: HttpRequest, proposal: Proposal) -> list[Panel]:
        return [*super().panels(request, proposal), working_panel(proposal.working)]

    @admin.action(description="Accept the selected proposals", permissions=["decide"])
    def accept_selected(self, request: HttpRequest, chosen: QuerySet[Proposal]) -> None:
        found = list(chosen)
        refusals = proposals.accept_proposals(proposals=found, day=timezone.localdate(), by=staff_of(request))
        messages.success(request, f"Accepted {counted(len(found) - len(refusals), 'proposal')}.")
        for refusal in refusals:
            messages.warning(request, refusal)

    @list_action("Run a review", "contracts.add_proposal", "fact_check")
    def review(self, request: HttpRequest) -> HttpResponseBase:
        return self.task(
            request,
            title="Run a review",
            intro="It only makes proposals. The daily job also runs each review when its time comes.",
            form=ReviewForm,
            perform=proposals.start_review,
            done="The review has started. Its proposals appear here as it finds them.",
        )

    @record_action("Accept", DECIDE, "check", when=lambda proposal: proposal.is_open)
    def accept(self, request: HttpRequest, proposal: Proposal) -> HttpResponseBase:
        return self.task(
            request,
            proposal,
            title="Accept",
            intro="It goes on the next bill." if proposal.amount else "It applies from the period after the next read.",
            perform=lambda: proposals.accept_proposal(
                proposal=proposal, day=timezone.localdate(), by=staff_of(request)
            ),
        )

    @record_action("Decline", DECIDE, "close", when=lambda proposal: proposal.is_open)
    def decline(self, request: HttpRequest, proposal: Proposal) -> HttpResponseBase:
        def perform(reason: str) -> Proposal:
            return proposals.decline_proposal(
                proposal=proposal, reason=reason, day=timezone.localdate(), by=staff_of(request)
            )

        return self.task(request, proposal, title="Decline", form=ReasonForm, perform=perform)


@admin.register(Financing)
class FinancingAdmin(RecordAdmin):
    list_display = ["description", "account", money_column("cost"), "months", "starts", "settled_on"]
    list_select_related = ["account__customer"]
    search_fields = ["=account__number", "description"]
    ordering = ["-id"]
    facts = ["account", "cost", "cost_of_capital", "months", "starts", "settled_on", "created_by"]
    actions_detail = ["settle"]

    def panels(self, request: HttpRequest, financing: Financing) -> list[Panel]:
        charges: Any = financing.instalments.with_standing().order_by("date", "id")
        rows = [[charge.date, charge, charge.amount, charge.standing] for charge in charges]
        return [
            *super().panels(request, financing),
            Panel("Instalments", headings=["From", "", "$Amount", ""], rows=rows),
        ]

    @record_action("Settle early", "contracts.change_financing", "done_all", when=lambda each: not each.settled_on)
    def settle(self, request: HttpRequest, financing: Financing) -> HttpResponseBase:
        return self.task(
            request,
            financing,
            title="Settle early",
            intro="What is left of the cost goes on the next bill, in place of the later instalments.",
            perform=lambda: settle_financing(financing=financing, day=timezone.localdate(), by=staff_of(request)),
        )
