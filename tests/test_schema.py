"""Seeded requests, made from the API's own schema."""

import os

import pytest
import schemathesis
from django.core.wsgi import get_wsgi_application
from django.db import connections
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error

from utilitybo.db import rolled_back
from utilitybo.operations import issue_api_key
from utilitybo.roles import SCOPES

pytestmark = [pytest.mark.usefixtures("demo"), pytest.mark.builds_the_demo]


@pytest.fixture
def _one_connection(monkeypatch):
    """Requests must stay within the test's transaction, as they do with Django's own client."""
    monkeypatch.setattr(connections["default"], "close_if_unusable_or_obsolete", lambda: None)


def _real(case, operation, ids):
    """Random ids find nothing, so most requests are pointed at real records."""
    if "id" in (case.path_parameters or {}):
        case.path_parameters["id"] = ids.get(operation.path.split("/")[3], 1)
    for values in (case.query, case.body):
        if isinstance(values, dict):
            values.update(
                {name: real for name, real in (("utility", "fcg"), ("account", ids["accounts"])) if name in values}
            )


@pytest.mark.usefixtures("_one_connection")
def test_no_request_meets_a_server_error(staff, api):
    headers = {"Authorization": f"Bearer {issue_api_key(user=staff(), name='test', scopes=list(SCOPES))}"}
    schema, program = schemathesis.openapi.from_wsgi("/api/schema/", get_wsgi_application()), api()
    operations = [found.ok() for found in schema.get_all_operations()]
    pages = {
        each.path.split("/")[3]: program.get(each.path).json()
        for each in operations
        if each.method == "get" and each.path.count("/") == 4
    }
    ids = {name: page["results"][0].get("id", 1) for name, page in pages.items() if page.get("results")}

    @given(data=st.data())
    @settings(max_examples=int(os.environ.get("SCHEMA_EXAMPLES", 3)), phases=[Phase.generate])
    def try_out(operation, data):
        case = data.draw(operation.as_strategy())
        _real(case, operation, ids)
        with rolled_back():
            case.call_and_validate(headers=headers, checks=[not_a_server_error])

    for operation in operations:
        try_out(operation)
    assert len(operations) > 150
