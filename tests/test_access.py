"""Every URL, as everyone. `access.toml` says who may use each, and a URL that it does not name fails."""

import re
import tomllib
from pathlib import Path
from unittest import mock

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.backends import ModelBackend
from django.template.response import SimpleTemplateResponse
from django.test import Client
from django.urls import get_resolver

from billing.bills.models import Bill
from billing.letters.models import Letter
from utilitybo.api.pagination import Pages
from utilitybo.models import User
from utilitybo.roles import SCOPES

pytestmark = pytest.mark.usefixtures("demo")

EXPECTED = tomllib.loads(Path(__file__).with_name("access.toml").read_text())
ROLE_LETTERS = {"C": "Customer service", "B": "Billing", "R": "Rates", "A": "Accounting", "U": "Auditor"}
_PARAMETER = re.compile(r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>")
_RECORD_PAGE = re.compile(r"/admin/(?P<app>\w+)/(?P<model>\w+)/\*/(change|history|delete)/")
SENT_TO_SIGN_IN = 401


def routes(patterns, prefix="/"):
    """Each path, with * for its parameters. One of the API's is preceded by its method."""
    for pattern in patterns:
        path = prefix + _PARAMETER.sub("*", str(pattern.pattern)).strip("^$")
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, path)
        elif getattr(pattern.callback, "actions", None):
            yield from (f"{method.upper()} {path}" for method in pattern.callback.actions if method != "head")
        else:
            yield path


def expected(part):
    """Who may use each route of one part of access.toml."""
    who_may_use = {}
    for who, listed in EXPECTED[part].items():
        who_may_use |= dict.fromkeys(listed, who)
    return who_may_use


def method_of(route):
    return route.split()[0] if " " in route else "GET"


def address(route):
    """A record's page is of a real record. Its tasks are of one that does not exist, so that nothing is done."""
    path = route.split()[-1]
    if path.startswith("/admin/worksheets/*"):
        return path.replace("*/*", "fcg/pga")
    if "reports/*" in path:
        return path.replace("*", "bills")
    record_page = _RECORD_PAGE.fullmatch(path)
    if record_page:
        model = apps.get_model(record_page["app"], record_page["model"])
        record = admin.site.get_model_admin(model).get_queryset(mock.Mock()).first()
        if record:
            return path.replace("*", str(record.pk))
    return path.replace("*", "0")


def status(client, route):
    response = client.generic(method_of(route), address(route))
    redirect = response.get("Location", "")
    if "/login/" in redirect or "/sign-in/" in redirect:
        return SENT_TO_SIGN_IN
    return response.status_code


@pytest.fixture
def _status_only(monkeypatch):
    """Only the status matters here, and most of the time would go on drawing pages and filling lists."""
    monkeypatch.setattr(SimpleTemplateResponse, "rendered_content", "")
    monkeypatch.setattr(admin.site, "each_context", lambda request: {})
    monkeypatch.setattr(Pages, "page_size", 1)


@pytest.fixture(autouse=True)
def _permissions_read_once(monkeypatch):
    """Nobody's permissions change in the course of a test's hundreds of requests."""
    monkeypatch.setattr(ModelBackend, "get_all_permissions", _once_for_each_user(ModelBackend.get_all_permissions))


def _once_for_each_user(get_all_permissions):
    permissions = {}

    def remembered(backend, user, obj=None):
        if (user, obj) not in permissions:
            permissions[user, obj] = get_all_permissions(backend, user, obj)
        return permissions[user, obj]

    return remembered


@pytest.fixture
def visitor():
    return Client()


@pytest.fixture
def stranger():
    """A customer who is signed in, and has no account."""
    client = Client()
    client.force_login(User.objects.create_user("stranger@customers.example"))
    return client


def test_every_url_has_an_expectation():
    named = set()
    for part in EXPECTED:
        named |= expected(part).keys()
    served = set(routes(get_resolver().url_patterns))
    assert sorted(served - named) == []
    assert sorted(named - served) == []


def test_public_pages_are_open_to_a_visitor():
    for route in expected("public"):
        assert status(Client(), route) in (200, 301, 302, 404), route


@pytest.mark.parametrize("part", ["admin", "api"])
def test_staff_pages_are_closed_to_a_visitor_and_to_a_customer(part, visitor, stranger):
    for route in expected(part):
        assert status(visitor, route) == 401, route
        assert status(stranger, route) in (401, 403), route


def test_an_accounts_portal_pages_are_closed_to_a_visitor_and_to_another_customer(visitor, stranger):
    bill = Bill.objects.first()
    letter = Letter.objects.first()
    for route, who in expected("portal").items():
        if "/bills/" in route:
            record = bill
        elif "/letters/" in route:
            record = letter
        else:
            record = bill.account
        path = route.replace("*", str(record.pk))
        assert status(visitor, path) == SENT_TO_SIGN_IN, route
        is_hidden = status(stranger, path) == 404
        assert is_hidden == (who == "own"), route


@pytest.mark.usefixtures("_status_only")
@pytest.mark.parametrize("letter", ROLE_LETTERS)
def test_a_role_reaches_only_what_it_should(letter, browser, api):
    role = ROLE_LETTERS[letter]
    wrong = []
    for part, client in {"admin": browser(role), "api": api(role)}.items():
        for route, who in expected(part).items():
            should_reach = letter in who.split()[0]
            answer = status(client, route)
            reaches = answer not in (401, 403)
            if reaches != should_reach:
                wrong.append((route, answer))
    assert wrong == []


@pytest.mark.usefixtures("_status_only")
@pytest.mark.parametrize("scope", SCOPES)
def test_a_scope_reaches_only_what_it_should(scope, api):
    program = api(scopes=[scope])
    area, verb = scope.split(":")
    wrong = []
    for route, who in expected("api").items():
        is_in_area = who.split()[1] in (area, "any")
        should_reach = is_in_area and (verb == "write" or method_of(route) == "GET")
        reaches = status(program, route) != 403
        if reaches != should_reach:
            wrong.append(route)
    assert wrong == []
