from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.admin.base import AccountRecordAdmin
from billing.contracts.models import Financing, Proposal
from billing.contracts.operations import proposals
from billing.contracts.operations.financing import settle_financing
from tariffs.admin.forms import UtilityForm
from utilitybo.admin.columns import money_column, status_column
from utilitybo.admin.forms import DayField, ReasonForm
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.admin.tasks import list_view, operation_button, staff_of
from utilitybo.errors import counted

DECIDE = "contracts.change_proposal"


class ReviewForm(UtilityForm):
    kind = forms.ChoiceField(label="Review", choices=Proposal.Kind.choices)
    day = DayField(label="As of", past=True)


@admin.register(Proposal)
class ProposalAdmin(AccountRecordAdmin):
    list_display = ["summary", "account", "kind", "made_on", status_column({"open": "warning", "accepted": "good"})]
    list_filter = ["status", "kind", "account__utility"]
    facts = ["account", "kind", "made_on", "status", "decided_by", "decided_on", "note"]
    actions = ["accept_selected"]
    actions_list = ["review"]
    actions_detail = ["accept", "decline"]

    accept = operation_button(
        "Accept",
        DECIDE,
        proposals.accept_proposal,
        icon="check",
        when=lambda each: each.is_open,
        intro="A charge goes on the next bill. A new schedule or quantity applies from the period after the next read.",
    )
    decline = operation_button(
        "Decline", DECIDE, proposals.decline_proposal, ReasonForm, icon="close", when=lambda each: each.is_open
    )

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

    @list_view("Run a review", "contracts.add_proposal", "fact_check")
    def review(self, request: HttpRequest) -> HttpResponseBase:
        return self.task(
            request,
            title="Run a review",
            intro="It only makes proposals. The daily job also runs each review when its time comes.",
            form=ReviewForm,
            perform=proposals.start_review,
            done="The review has started. Its proposals appear here as it finds them.",
        )


@admin.register(Financing)
class FinancingAdmin(AccountRecordAdmin):
    list_display = ["description", "account", money_column("cost"), "months", "starts", "settled_on"]
    facts = ["account", "cost", "cost_of_capital", "months", "starts", "settled_on", "created_by"]
    actions_detail = ["settle"]

    settle = operation_button(
        "Settle early",
        "contracts.change_financing",
        settle_financing,
        icon="done_all",
        when=lambda each: not each.settled_on,
        intro="What is left of the cost goes on the next bill, in place of the later installments.",
    )

    def panels(self, request: HttpRequest, financing: Financing) -> list[Panel]:
        charges: Any = financing.instalments.with_standing().order_by("date", "id")
        rows = [[charge.date, charge, charge.amount, charge.standing] for charge in charges]
        return [
            *super().panels(request, financing),
            Panel("Installments", headings=["From", "", "$Amount", ""], rows=rows),
        ]
