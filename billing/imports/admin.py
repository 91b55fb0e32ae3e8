from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from billing.imports.kinds import KINDS
from billing.imports.models import ImportBatch
from billing.imports.operations import confirm_upload, upload_file
from tariffs.admin.forms import UtilityForm
from tariffs.models import Utility
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.forms import PairsField, TaskForm
from utilitybo.admin.links import admin_url
from utilitybo.admin.panels import Panel, Tile
from utilitybo.admin.tasks import list_action, record_action, staff_of
from utilitybo.errors import listed
from utilitybo.tables.downloads import table_download
from utilitybo.templatetags.figures import number

PROBLEMS_SHOWN = 100
Status = ImportBatch.Status


class UploadForm(UtilityForm):
    kind = forms.ChoiceField()
    file = forms.FileField(help_text="CSV, TSV or XLSX, in any usual encoding.")
    mapping = PairsField(label="Other headers", help_text="Only if the file's headers differ: date=End Date")
    constants = PairsField(label="Fixed values", help_text="Only if the file lacks a column: meter=M1001")

    def prepare(self) -> None:
        super().prepare()
        allowed = [(name, kind.title) for name, kind in KINDS.items() if self.user.has_perm(kind.permission)]
        self.fields["kind"] = forms.ChoiceField(choices=[("", "---------"), *allowed])


class ConfirmForm(TaskForm):
    def prepare(self) -> None:
        if self.target.rejected:
            self.fields["skip_bad"] = forms.BooleanField(label="Skip the bad rows, and import the rest")


def _columns(utility: Utility) -> Iterator[list[str]]:
    for kind in KINDS.values():
        columns = kind(utility, "", None).columns()
        optional = [column.name for column in columns if not column.required and column.name not in utility.terms]
        yield [kind.title, ", ".join(c.name for c in columns if c.required), listed(optional) if optional else ""]


@admin.register(ImportBatch)
class ImportBatchAdmin(RecordAdmin):
    list_display = [
        "name",
        "kind",
        "utility",
        status_column({"ready": "warning", "imported": "good", "refused": "bad"}),
        "read",
        "rejected",
        "created_by",
        "created_at",
    ]
    list_filter = ["utility", "kind", "status"]
    list_select_related = ["utility", "created_by"]
    search_fields = ["name"]
    facts = ["utility", "kind", "status", "created_by", "created_at"]
    actions_list = ["upload"]
    actions_detail = ["confirm", "problems"]

    def panels(self, request: HttpRequest, batch: ImportBatch) -> list[Panel]:
        if batch.is_busy:
            return [Panel(f"{batch.get_status_display()} the file", progress=(0, 0))]
        tiles = [
            Tile("Rows read", number(batch.read)),
            Tile("Would be stored" if batch.status == Status.READY else "Stored", number(batch.stored)),
            Tile("Already there", number(batch.skipped)),
            Tile("Bad rows", number(batch.rejected), tone="bad" if batch.rejected else ""),
        ]
        panels = [Panel(tiles=tiles), *super().panels(request, batch)]
        if batch.error:
            panels.insert(0, Panel("Refused", batch.error, "bad"))
        if batch.status == Status.READY:
            go_on = [("Import it", admin_url(batch, "confirm"))] if batch.created_by_id == request.user.pk else []
            panels.insert(0, Panel(text="The file is checked. Nothing is stored yet.", tone="warning", links=go_on))
        if batch.notes:
            panels.append(Panel("Worth knowing", points=batch.notes))
        if batch.problems:
            panels.append(Panel("Bad rows", headings=[">Line", "Cause"], rows=batch.problems[:PROBLEMS_SHOWN]))
        return panels

    @list_action("Import a file", "imports.add_importbatch", "upload")
    def upload(self, request: HttpRequest) -> HttpResponseBase:
        example = Utility.objects.first()
        guide = Panel(
            "Columns", headings=["Kind", "Needs", "May have"], rows=list(_columns(example)) if example else []
        )
        return self.task(
            request,
            title="Import a file",
            intro="The file is checked first. You then see what it would do, and confirm.",
            button="Check the file",
            form=UploadForm,
            panels=[guide],
            perform=lambda **given: upload_file(by=staff_of(request), **given),
            done="",
        )

    @record_action("Import", "imports.add_importbatch", "check", when=lambda batch: batch.status == Status.READY)
    def confirm(self, request: HttpRequest, batch: ImportBatch) -> HttpResponseBase:
        def confirm(**given: Any) -> ImportBatch:
            return confirm_upload(batch=batch, by=staff_of(request), **given)

        intro = f"This stores {batch.stored:,} of the file's {batch.read:,} rows."
        return self.task(request, batch, title="Import", intro=intro, form=ConfirmForm, perform=confirm, done="")

    @record_action("Download the bad rows", "imports.view_importbatch", "download", when=lambda batch: batch.problems)
    def problems(self, request: HttpRequest, batch: ImportBatch) -> HttpResponseBase:
        return table_download("bad-rows", ["line", "cause"], ({"line": n, "cause": c} for n, c in batch.problems))
