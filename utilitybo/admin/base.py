"""Base classes for the admin."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django import forms
from django.contrib.admin.checks import ModelAdminChecks
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponseBase
from simple_history.admin import SimpleHistoryAdmin
from unfold.admin import ModelAdmin

from utilitybo.admin.exporting import export_list
from utilitybo.admin.links import admin_url, list_url
from utilitybo.admin.panels import CONTRIBUTORS, Panel, facts_of
from utilitybo.admin.tasks import task_page


class Admin(ModelAdmin):
    # Unfold's own checks query the permissions table, which would stop `migrate` from creating it.
    checks_class = ModelAdminChecks
    list_per_page = 50
    show_full_result_count = False
    actions: Sequence[str] | None = None
    change_form_outer_before_template: str | None = "admin/panels.html"
    list_after_template = "admin/export.html"
    # Fields that say which record this is, and so are not changed once it exists.
    fixed_fields: Sequence[str] = ()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [*self.readonly_fields, *(self.fixed_fields if obj else ())]

    def get_actions_detail(self, request: HttpRequest, object_id: Any) -> list[Any]:
        actions = [each for each in super().get_actions_detail(request, object_id) if each.method.has_button]
        record = self.get_object(request, object_id) if any(each.method.when for each in actions) else None
        return [each for each in actions if not each.method.when or (record and each.method.when.holds(record))]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if (wanted := request.GET.get("export")) in ("csv", "xlsx") and self.has_view_permission(request):
            (filters := request.GET.copy()).pop("export")
            request.GET = filters  # type: ignore[assignment]
            with suppress(IncorrectLookupParameters):  # The list itself says what is wrong with its filter.
                return export_list(self, request, str(wanted))
        return super().changelist_view(request, extra_context)

    def find(self, request: HttpRequest, object_id: str) -> Any:
        if (record := self.get_object(request, object_id)) is None:
            raise Http404
        return record

    def task(self, request: HttpRequest, target: Model | None = None, **options: Any) -> HttpResponseBase:
        """A task page about one record, or about this kind of record."""
        options.setdefault("back", admin_url(target) if target else list_url(self.model))
        return task_page(request, target=target, **options)

    def panels(self, request: HttpRequest, record: Any) -> list[Panel]:
        """What a record's page shows above its form."""
        return []

    def all_panels(self, request: HttpRequest, record: Any) -> list[Panel]:
        added = [panel for contribute in CONTRIBUTORS[self.model] for panel in contribute(request, record)]
        return [*self.panels(request, record), *added]

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if record := context.get("original"):
            context["panels"] = self.all_panels(request, record)
        return super().render_change_form(request, context, *args, **kwargs)


class TrackedAdmin(SimpleHistoryAdmin, Admin):
    """Records that staff edit directly. The change log keeps who, when, before and after."""

    def save_model(self, request: HttpRequest, obj: Any, form: forms.ModelForm[Any], change: bool) -> None:
        obj._history_user = request.user
        # Writing only what the form holds keeps a slow clerk from undoing a job's change to another column.
        columns = {field.name for field in obj._meta.concrete_fields}
        obj.save(update_fields=columns & form.fields.keys() if change else None)

    def history_form_view(self, request: HttpRequest, object_id: str, version_id: str, **kwargs: Any) -> Any:
        if request.method == "POST":
            raise Http404  # Old versions are for reading; putting one back would go around the operations.
        return super().history_form_view(request, object_id, version_id, **kwargs)


class RecordAdmin(Admin):
    """Records that only operations write. Their pages are made of panels, the first of which shows `facts`."""

    facts: Sequence[str] = ()
    actions_detail_hide_default = True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def get_fieldsets(self, request: HttpRequest, obj: Model | None = None) -> list[Any]:
        return []

    def panels(self, request: HttpRequest, record: Any) -> list[Panel]:
        return [Panel(facts=facts_of(record, *self.facts))] if self.facts else []
