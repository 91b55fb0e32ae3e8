"""What a customer sees. Every record is looked up through the login's own accounts."""

from typing import Any

from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.messages.views import SuccessMessageMixin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from accounts.models import Account
from billing.bills.documents import pdf_response
from billing.bills.models import Bill
from billing.bills.presentation import bill_context, usage_chart
from billing.ledger.queries import running_balance, with_balance

ENTRIES_SHOWN = 12


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {"invalid_login": _("That email and password do not match.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].label = _("Email")

    def clean_username(self) -> str:
        return str(self.cleaned_data["username"]).lower()


class SignIn(auth.LoginView):
    form_class = SignInForm
    template_name = "portal/form.html"
    next_page = "portal:home"
    extra_context = {"heading": _("Sign in")}


class ChangePassword(SuccessMessageMixin[Any], auth.PasswordChangeView):
    template_name = "portal/form.html"
    success_message = _("Your password is changed.")
    extra_context = {"heading": _("Change your password")}


def _own_accounts(request: HttpRequest) -> QuerySet[Account]:
    return Account.objects.filter(portal_access__user=request.user.pk).select_related("utility", "customer", "premise")


def _own_bill(request: HttpRequest, pk: int) -> Bill:
    return get_object_or_404(Bill, pk=pk, account__in=_own_accounts(request))


@never_cache
@login_required
def home(request: HttpRequest) -> HttpResponse:
    accounts = list(with_balance(_own_accounts(request)))
    if len(accounts) == 1:
        return redirect("portal:account", accounts[0].pk)
    return render(request, "portal/home.html", {"accounts": accounts})


@never_cache
@login_required
def account(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(with_balance(_own_accounts(request)), pk=pk)
    bills = list(found.bills.live().order_by("-starts"))
    context = {
        "account": found,
        "utility": found.utility,
        "bills": bills,
        "chart": usage_chart(bills[0]) if bills else [],
        "activity": running_balance(found)[::-1][:ENTRIES_SHOWN],
    }
    return render(request, "portal/account.html", context)


@never_cache
@login_required
def bill(request: HttpRequest, pk: int) -> HttpResponse:
    found = _own_bill(request, pk)
    return render(request, "portal/bill.html", bill_context(found) | {"utility": found.utility})


@login_required
def bill_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    return pdf_response(_own_bill(request, pk))
