from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase

from tariffs.admin.rules import rules_form, rules_panel
from tariffs.files.reading import MAX_BYTES, bundled_names, decode_tariff, open_tariff
from tariffs.files.writing import export_tariff
from tariffs.models import Utility
from tariffs.operations.loading import load_tariff
from tariffs.operations.rules import change_rules
from tariffs.rules import Rules
from utilitybo.admin.base import TrackedAdmin
from utilitybo.admin.forms import TaskForm
from utilitybo.admin.links import admin_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import list_view, record_view
from utilitybo.errors import Refusal


class LoadForm(TaskForm):
    bundled = forms.ChoiceField(
        label="An example tariff", required=False, choices=lambda: [("", ""), *((n, n) for n in bundled_names())]
    )
    file = forms.FileField(label="Or a tariff file", required=False)


@admin.register(Utility)
class UtilityAdmin(TrackedAdmin):
    list_display = ["name", "code", "tariff"]
    search_fields = ["name", "code"]
    fields = [
        "code",
        "name",
        "tariff",
        "address",
        "phone",
        "emergency_phone",
        "website",
        "bill_message",
        "bills_automatically",
        "spanish",
    ]
    fixed_fields = ["code"]
    change_form_outer_before_template = None
    change_form_outer_after_template = "admin/panels.html"
    actions_list = ["load"]
    actions_detail = ["export", "rules"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def panels(self, request: HttpRequest, utility: Utility) -> list[Panel]:
        url = f"{admin_url(utility, 'rules')}?section=" if self.has_change_permission(request) else ""
        panels = [rules_panel(name, section, url and url + name) for name, section in utility.rules if section.in_use]
        unused = [(name, url + name) for name, section in utility.rules if url and not section.in_use]
        return [*panels, Panel("Rules that this tariff does not use", links=unused)] if unused else panels

    @list_view("Add a utility", "tariffs.add_utility", "upload")
    def load(self, request: HttpRequest) -> HttpResponseBase:
        def load(bundled: str, file: UploadedFile | None) -> Utility:
            if bool(bundled) == bool(file):
                raise Refusal("Choose either an example tariff or a file.")
            document = decode_tariff(str(file.name), file.read(MAX_BYTES + 1)) if file else open_tariff(bundled)
            loaded = load_tariff(document=document, only_new=True)
            for warning in loaded.warnings:
                messages.warning(request, warning)
            return loaded.utility

        return self.task(request, title="Add a utility", form=LoadForm, perform=load, done="The tariff is loaded.")

    @record_view("Export the tariff", "tariffs.view_rate", "download")
    def export(self, request: HttpRequest, utility: Utility) -> HttpResponseBase:
        disposition = f'attachment; filename="{utility.code}.yaml"'
        return HttpResponse(export_tariff(utility), "application/yaml", headers={"Content-Disposition": disposition})

    # Reached from each section's panel, so it has no button of its own.
    @record_view("Change rules", "tariffs.change_utility", has_button=False)
    def rules(self, request: HttpRequest, utility: Utility) -> HttpResponseBase:
        if (name := request.GET.get("section", "billing")) not in Rules.model_fields:
            raise Http404

        def change(values: Any) -> Utility:
            return change_rules(utility=utility, section=name, values=values)

        return self.task(
            request,
            utility,
            title=f"Change the rules for {name.replace('_', ' ')}",
            intro="Rules are not dated: they apply to whatever is done from now on.",
            button="Save",
            form=rules_form(getattr(utility.rules, name)),
            perform=change,
            done="The rules are changed.",
        )
