"""Task pages: a form that asks for one operation's arguments, calls it, and shows any refusal."""

from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import Any, cast

from django.contrib import admin, messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from unfold.decorators import action

from utilitybo.admin.forms import TaskForm
from utilitybo.admin.inputs import form_for
from utilitybo.admin.links import admin_url
from utilitybo.admin.panels import Panel
from utilitybo.api.views import Input
from utilitybo.calling import Operation, call_for
from utilitybo.errors import Refusal
from utilitybo.models import User

View = Callable[..., HttpResponseBase]


def staff_of(request: HttpRequest) -> User:
    return cast(User, request.user)


def page(request: HttpRequest, title: str, panels: Sequence[Panel] = (), **context: Any) -> HttpResponse:
    """A page of our own, inside the admin's frame."""
    context = admin.site.each_context(request) | {"title": title, "content_title": title, "panels": panels} | context
    return TemplateResponse(request, "admin/page.html", context)


def task_page(
    request: HttpRequest,
    *,
    title: str,
    perform: Callable[..., Any],
    back: str,
    form: type[TaskForm] | type[Input] = TaskForm,
    target: Any = None,
    intro: str = "",
    button: str = "",
    done: str = "Done.",
    panels: Sequence[Panel] = (),
    stay: bool = False,
) -> HttpResponseBase:
    """`perform` takes the form's values by name.

    It may return a response; panels, to show beside the form; or a record, whose page comes next unless `stay` is
    set. Otherwise we go `back`.
    """
    posted = request.method == "POST"
    bound = form_for(form)(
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
            for line in str(refusal).splitlines():
                bound.add_error(None, line)
        else:
            if isinstance(result, HttpResponseBase):
                return result
            if isinstance(result, list) and result and isinstance(result[0], Panel):
                panels = result
            else:
                if done:
                    messages.success(request, done)
                has_page = isinstance(result, Model) and admin.site.is_registered(type(result))
                return redirect(admin_url(result) if has_page and not stay else back)
    return page(request, title, panels, form=bound, back=back, target=target, intro=intro, button=button or title)


def list_action(label: str, permission: str, icon: str | None = None) -> Callable[[View], View]:
    """A button above a list."""
    return cast(Callable[[View], View], action(description=label, icon=icon, permissions=[permission]))


def record_action(
    label: str, permission: str, icon: str | None = None, when: Callable[[Any], object] | None = None
) -> Callable[[View], View]:
    """A button on a record's page, shown `when` it makes sense. The view is handed the record."""

    def decorate(view: View) -> View:
        @wraps(view)
        def with_record(model_admin: Any, request: HttpRequest, object_id: str) -> HttpResponseBase:
            return view(model_admin, request, model_admin.find(request, object_id))

        with_record.when = when  # type: ignore[attr-defined]
        return list_action(label, permission, icon)(with_record)

    return decorate


def operation_button(
    label: str,
    permission: str,
    operation: Operation,
    form: type[TaskForm] | type[Input] = TaskForm,
    *,
    icon: str | None = None,
    when: Callable[[Any], object] | None = None,
    **page_options: Any,
) -> View:
    """A button on a record's page that asks for an operation's other arguments, and calls it."""

    def view(model_admin: Any, request: HttpRequest, record: Any) -> HttpResponseBase:
        perform = partial(call_for, request.user, operation, record)
        return cast(
            HttpResponseBase, model_admin.task(request, record, title=label, form=form, perform=perform, **page_options)
        )

    return record_action(label, permission, icon, when)(view)


def list_button(
    label: str, permission: str, operation: Operation, form: type[Input], icon: str = "add", **page_options: Any
) -> View:
    """A button above a list that asks for an operation's arguments, and calls it."""

    def view(model_admin: Any, request: HttpRequest) -> HttpResponseBase:
        perform = partial(call_for, request.user, operation)
        return cast(
            HttpResponseBase, model_admin.task(request, title=label, form=form, perform=perform, **page_options)
        )

    return list_action(label, permission, icon)(view)
