"""Base classes and helpers for the admin."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from simple_history.admin import SimpleHistoryAdmin
from unfold.admin import ModelAdmin, TabularInline

from utilitybo.admin.forms import TaskForm
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.templatetags import figures


def admin_url(record: Model) -> str:
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_change", args=[record.pk])


def link(record: Model | None, text: object = None) -> SafeString | None:
    return format_html('<a class="ubo-link" href="{}">{}</a>', admin_url(record), text or record) if record else None


def staff_of(request: HttpRequest) -> User:
    return cast(User, request.user)


def money_column(field: str, heading: str = "") -> Callable[..., str]:
    """A sortable list column that shows a field as dollars."""

    @admin.display(description=heading or field.replace("_", " "), ordering=field)
    def column(self: Any, record: Model) -> str:
        return format_html('<span class="ubo-figure">{}</span>', figures.dollars(getattr(record, field)))

    return column


def page(request: HttpRequest, template: str, title: str, **context: Any) -> TemplateResponse:
    """Render a page of our own inside the admin's frame."""
    context = admin.site.each_context(request) | {"title": title, "content_title": title} | context
    return TemplateResponse(request, template, context)


def task_page(
    request: HttpRequest,
    *,
    title: str,
    perform: Callable[..., Any],
    back: str,
    form: type[TaskForm] = TaskForm,
    target: Any = None,
    done: str = "Done.",
    facts: Sequence[tuple[str, object]] = (),
    template: str = "admin/task.html",
    **context: Any,
) -> HttpResponse:
    """Ask for an operation's arguments, call it, and show any refusal beside the form.

    `perform` takes the form's values by name. It may return a response, or a record to go on to; else we go `back`.
    """
    posted = request.method == "POST"
    bound = form(
        request.POST if posted else None,
        request.FILES if posted else None,
        initial=request.GET.dict(),
        target=target,
        user=request.user,
    )
    if posted and bound.is_valid():
        try:
            result = perform(**bound.cleaned_data)
        except Refusal as refusal:
            bound.add_error(None, str(refusal))
        else:
            if isinstance(result, HttpResponse):
                return result
            if done:
                messages.success(request, done)
            has_page = isinstance(result, Model) and admin.site.is_registered(type(result))
            return redirect(admin_url(result) if has_page else back)
    return page(request, template, title, form=bound, back=back, facts=facts, target=target, **context)


class Admin(ModelAdmin):
    list_per_page = 50
    show_full_result_count = False
    # Fields that say which record this is, and so are not changed once it exists.
    fixed_fields: Sequence[str] = ()

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> list[str]:
        return [*self.readonly_fields, *(self.fixed_fields if obj else ())]

    def find(self, request: HttpRequest, object_id: str) -> Any:
        if (record := self.get_object(request, object_id)) is None:
            raise Http404
        return record

    def list_url(self) -> str:
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")

    def task(self, request: HttpRequest, target: Model | None = None, **options: Any) -> HttpResponse:
        """A task page about one record, or about this kind of record."""
        options.setdefault("back", admin_url(target) if target else self.list_url())
        return task_page(request, target=target, **options)

    def panels(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        """Extra context for the templates around a record's form."""
        return {}

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if record := context.get("original"):
            context.update(self.panels(request, record))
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
    """Records that only operations write."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class RecordInline(TabularInline):
    extra = 0
    can_delete = False
    hide_title = True

    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False
