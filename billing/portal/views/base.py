"""Every record is looked up through the login's own accounts."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from accounts.models import Account
from billing.ledger.queries import with_balance
from utilitybo.errors import Refusal

View = Callable[..., HttpResponseBase]


def own_accounts(request: HttpRequest) -> QuerySet[Account]:
    mine = Account.objects.filter(portal_access__user=request.user.pk).annotate(held=F("portal_access__holder"))
    return mine.select_related("utility", "customer", "premise")


def signed_in(view: View) -> View:
    return never_cache(login_required(view))


def account_view(*, holder_only: bool = False) -> Callable[[View], View]:
    """The view is handed the account, with its balance."""

    def decorate(view: View) -> View:
        @wraps(view)
        def with_account(request: HttpRequest, pk: int, **others: Any) -> HttpResponseBase:
            account: Any = get_object_or_404(with_balance(own_accounts(request)), pk=pk)
            if holder_only and not account.held:
                raise PermissionDenied
            return view(request, account, **others)

        return signed_in(with_account)

    return decorate


def form_page(
    request: HttpRequest,
    form: Callable[..., forms.Form],
    perform: Callable[..., Any],
    *,
    heading: object,
    done: object,
    account: Account | None = None,
    template: str = "portal/form.html",
    **context: Any,
) -> HttpResponseBase:
    """`perform` takes the form's values, and may return a response."""
    bound = form(request.POST if request.method == "POST" else None, label_suffix="")
    if bound.is_valid():
        try:
            result = perform(**bound.cleaned_data)
        except Refusal as refusal:
            bound.add_error(None, str(refusal))
        else:
            if isinstance(result, HttpResponseBase):
                return result
            messages.success(request, str(done))
            return redirect("portal:account", account.pk) if account else redirect("portal:home")
    return render(
        request,
        template,
        {"form": bound, "heading": heading, "account": account, "utility": account and account.utility, **context},
    )


class DateField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
