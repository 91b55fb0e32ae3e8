"""Every URL, as everyone. `access.toml` says who may use each, and a URL that it does not name fails."""

import re
import tomllib
from pathlib import Path
from unittest import mock

import pytest
from django.apps import apps
from django.contrib import admin
from django.template.response import SimpleTemplateResponse
from django.test import Client
from django.urls import get_resolver

from billing.bills.models import Bill
from billing.letters.models import Letter
from utilitybo.models import User
from utilitybo.roles import SCOPES

pytestmark = pytest.mark.usefixtures("demo")

EXPECTED = tomllib.loads(Path(__file__).with_name("access.toml").read_text())
ROLE_LETTERS = {"C": "Customer service", "B": "Billing", "R": "Rates", "A": "Accounting", "U": "Auditor"}
_PARAMETER = re.compile(r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>")


def routes(patterns=None, prefix="/"):
    """Each path, with * for its parameters. One of the API's is preceded by its method."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + _PARAMETER.sub("*", str(each.pattern)).strip("^$")
        if hasattr(each, "url_patterns"):
            yield from routes(each.url_patterns, path)
        elif actions := getattr(each.callback, "actions", None):
            yield from (f"{method.upper()} {path}" for method in actions if method != "head")
        else:
            yield path


def expected(part):
    return {route: who for who, listed in EXPECTED[part].items() for route in listed}


def address(route):
    """A record's page is of a real record. Its tasks are of one that does not exist, so that nothing is done."""
    path = route.split()[-1]
    if path.startswith("/admin/worksheets/*"):
        return path.replace("*/*", "fcg/pga")
    if "reports/*" in path:
        return path.replace("*", "bills")
    if (found := re.fullmatch(r"/admin/(\w+)/(\w+)/\*/(change|history|delete)/", path)) and found[2] != "*":
        records = admin.site.get_model_admin(apps.get_model(found[1], found[2])).get_queryset(mock.Mock())
        return path.replace("*", str(getattr(records.first(), "pk", 0)))
    return path.replace("*", "0")


def status(client, route):
    method = route.split()[0] if " " in route else "GET"
    response = client.generic(method, address(route))
    return 401 if "/login/" in (to := response.get("Location", "")) or "/sign-in/" in to else response.status_code


@pytest.fixture
def _unrendered(monkeypatch):
    """Only the status matters here, and drawing the admin's pages takes most of the time."""
    monkeypatch.setattr(SimpleTemplateResponse, "rendered_content", "")
    monkeypatch.setattr(admin.site, "each_context", lambda request: {})


@pytest.fixture
def stranger():
    client = Client()
    client.force_login(User.objects.create_user("stranger@customers.example"))
    return client


def test_every_url_has_an_expectation():
    named = [route for part in EXPECTED for route in expected(part)]
    assert sorted(set(routes()) ^ set(named)) == []


def test_public_pages_are_the_only_ones_open_to_a_visitor_or_another_customer(stranger):
    bill, letter = Bill.objects.first(), Letter.objects.first()
    for route in expected("public"):
        assert status(Client(), route) in (200, 301, 302, 404), route
    for route in (*expected("admin"), *expected("api")):
        assert (status(Client(), route), status(stranger, route)) in ((401, 401), (401, 403)), route
    for route, who in expected("portal").items():
        record = bill if "/bills/" in route else letter if "/letters/" in route else bill.account
        path = route.replace("*", str(record.pk))
        assert (status(Client(), path), status(stranger, path) == 404) == (401, who == "own"), route


@pytest.mark.usefixtures("_unrendered")
@pytest.mark.parametrize("letter", ROLE_LETTERS)
def test_a_role_reaches_only_what_it_should(letter, browser, api):
    clients = {"admin": browser(ROLE_LETTERS[letter]), "api": api(ROLE_LETTERS[letter])}
    wrong = []
    for part, client in clients.items():
        for route, who in expected(part).items():
            answer = status(client, route)
            if (answer in (401, 403)) == (letter in who.split()[0]):
                wrong.append((route, answer))
    assert wrong == []


@pytest.mark.parametrize("scope", SCOPES)
def test_a_scope_reaches_only_what_it_should(scope, api):
    program, (area, verb) = api(scopes=[scope]), scope.split(":")
    wrong = []
    for route, who in expected("api").items():
        allowed = who.split()[1] in (area, "any") and (verb == "write" or route.startswith(("GET", "/")))
        if (status(program, route) == 403) == allowed:
            wrong.append(route)
    assert wrong == []
