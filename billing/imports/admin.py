from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.utils.html import format_html

from billing.imports.inputs import MappingInput
from billing.imports.kinds import KINDS
from billing.imports.mappings import columns_of, save_mapping, template_of
from billing.imports.models import ImportBatch, SavedMapping
from billing.imports.operations import confirm_upload, download, progress_of, upload_file
from tariffs.admin.forms import UtilityForm
from tariffs.models import Utility
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.forms import PairsField, TaskForm
from utilitybo.admin.links import admin_url, anchor, list_url
from utilitybo.admin.panels import Panel, Tile
from utilitybo.admin.tasks import list_view, old_list_button, page, record_view, staff_of
from utilitybo.errors import listed
from utilitybo.tables.downloads import table_download
from utilitybo.templatetags.figures import number

Status = ImportBatch.Status


class UploadForm(UtilityForm):
    kind = forms.ChoiceField()
    file = forms.FileField(help_text="CSV, TSV or XLSX in any usual encoding; a bank's file; or Green Button XML.")
    saved_mapping = forms.ModelChoiceField(SavedMapping.objects.all(), required=False, empty_label="None")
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
    for name, kind in KINDS.items():
        columns = columns_of(utility, name)
        templates = [
            anchor(list_url(ImportBatch, "template", kind=name, format=each), each.upper()) for each in ("csv", "xlsx")
        ]
        optional = [column.name for column in columns if not column.required and column.name not in utility.terms]
        yield [
            kind.title,
            ", ".join(c.name for c in columns if c.required),
            listed(optional) if optional else "",
            format_html("{} {}", *templates),
        ]


def _preview(batch: ImportBatch) -> list[Panel]:
    if not batch.preview:
        return []
    sources, totals = batch.preview["sources"], batch.preview["totals"]
    return [
        Panel("Where each field comes from", facts=sources, half=True),
        Panel(
            "Totals of the sound rows",
            facts=[(name, number(figure, 2)) for name, figure in totals.items()]
            or [("rows", number(batch.read - batch.rejected))],
            half=True,
        ),
        Panel(
            "The first rows, as they were read", headings=[name for name, _ in sources], rows=batch.preview["sample"]
        ),
    ]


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
    facts = ["utility", "kind", "status", "saved_mapping", "created_by", "created_at"]
    actions_list = ["upload", "template"]
    actions_detail = ["confirm", "problems", "original"]

    def panels(self, request: HttpRequest, batch: ImportBatch) -> list[Panel]:
        if batch.is_busy:
            rows, done, size = progress_of(batch)
            return [Panel(f"{batch.get_status_display()} the file", f"{rows:,} rows so far.", progress=(done, size))]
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
            panels.append(Panel("Bad rows", headings=[">Line", "Cause"], rows=batch.problems))
        return [*panels, *_preview(batch) * request.user.has_perm(KINDS[batch.kind].permission)]

    @list_view("Import a file", "imports.add_importbatch", "upload")
    def upload(self, request: HttpRequest) -> HttpResponseBase:

        return self.task(
            request,
            title="Import a file",
            intro="The file is checked first. You then see what it would do, and confirm.",
            button="Check the file",
            form=UploadForm,
            panels=[_guide()],
            perform=lambda **given: upload_file(by=staff_of(request), **given),
            done="",
        )

    @record_view("Import", "imports.add_importbatch", "check", when=lambda batch: batch.status == Status.READY)
    def confirm(self, request: HttpRequest, batch: ImportBatch) -> HttpResponseBase:
        def confirm(**given: Any) -> ImportBatch:
            return confirm_upload(batch=batch, by=staff_of(request), **given)

        intro = f"This stores {batch.stored:,} of the file's {batch.read:,} rows."
        return self.task(request, batch, title="Import", intro=intro, form=ConfirmForm, perform=confirm, done="")

    @record_view("Download the bad rows", "imports.add_importbatch", "download", when=lambda batch: batch.rejects)
    def problems(self, request: HttpRequest, batch: ImportBatch) -> HttpResponseBase:
        return _download(request, batch, rejects=True)

    @record_view("Download the file", "imports.add_importbatch", "description")
    def original(self, request: HttpRequest, batch: ImportBatch) -> HttpResponseBase:
        return _download(request, batch, rejects=False)

    @list_view("Templates", "imports.view_importbatch", "download")
    def template(self, request: HttpRequest) -> HttpResponseBase:
        utility, kind, wanted = Utility.objects.first(), request.GET.get("kind", ""), request.GET.get("format")
        if utility and kind in KINDS:
            return table_download(kind, *template_of(utility, kind), "xlsx" if wanted == "xlsx" else "csv")
        return page(request, "Templates", [_guide()])


def _download(request: HttpRequest, batch: ImportBatch, *, rejects: bool) -> HttpResponseBase:
    # An accounts file may hold contracts' terms, and a bank's its account numbers.
    if not request.user.has_perm(KINDS[batch.kind].permission):
        raise PermissionDenied
    return download(batch, rejects=rejects)


def _guide() -> Panel:
    rows = list(_columns(example)) if (example := Utility.objects.first()) else []
    return Panel("Columns", headings=["Kind", "Needs", "May have", "Template"], rows=rows)


@admin.register(SavedMapping)
class SavedMappingAdmin(RecordAdmin):
    list_display = ["name", "kind", "shape", "utility"]
    list_select_related = ["utility"]
    facts = ["utility", "name", "kind", "shape", "date_format", "skip_lines", "prefix"]
    actions_list = ["save"]
    save = old_list_button("Save a mapping", "imports.add_savedmapping", save_mapping, MappingInput)

    def panels(self, request: HttpRequest, mapping: SavedMapping) -> list[Panel]:
        places = [*mapping.places.items(), *((name, f"always {value}") for name, value in mapping.constants.items())]
        again = {name: getattr(mapping, name) for name in self.facts[1:]} | {
            name: "\n".join(map("=".join, getattr(mapping, name).items())) for name in ("places", "constants")
        }
        change = [("Change it", list_url(SavedMapping, "save", utility=mapping.utility_id, **again))]
        return [*super().panels(request, mapping), Panel("Where each field is", facts=places, links=change)]
