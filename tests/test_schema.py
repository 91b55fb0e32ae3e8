"""Seeded requests, made from the API's own schema."""

import os

import pytest
import schemathesis
from django.core.wsgi import get_wsgi_application
from django.db import connections
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error

from tests.commits import outer_transaction
from utilitybo.operations import issue_api_key
from utilitybo.roles import SCOPES

pytestmark = [pytest.mark.usefixtures("demo"), pytest.mark.builds_the_demo]

# For each operation. Raise it to search further.
EXAMPLES = int(os.environ.get("SCHEMA_EXAMPLES", "3"))


@pytest.fixture
def _one_connection(monkeypatch):
    """Requests must stay within the test's transaction, as they do with Django's own client."""
    monkeypatch.setattr(connections["default"], "close_if_unusable_or_obsolete", lambda: None)


def an_id_of_each_list(operations, program):
    """By the list's name in its path, as in /api/v1/NAME/."""
    ids = {}
    for operation in operations:
        is_list = operation.method == "get" and operation.path.count("/") == 4
        if is_list:
            records = program.get(operation.path).json().get("results")
            if records:
                ids[list_name(operation)] = records[0].get("id", 1)
    return ids


def list_name(operation):
    return operation.path.split("/")[3]


def point_at_real_records(case, operation, ids):
    """Random ids would find nothing."""
    if "id" in (case.path_parameters or {}):
        case.path_parameters["id"] = ids.get(list_name(operation), 1)
    for values in (case.query, case.body):
        if not isinstance(values, dict):
            continue
        if "utility" in values:
            values["utility"] = "fcg"
        if "account" in values:
            values["account"] = ids["accounts"]


@pytest.mark.usefixtures("_one_connection")
def test_no_request_meets_a_server_error(staff, api):
    key = issue_api_key(user=staff(), name="test", scopes=list(SCOPES))
    schema = schemathesis.openapi.from_wsgi("/api/schema/", get_wsgi_application())
    operations = [parsed.ok() for parsed in schema.get_all_operations()]
    assert len(operations) > 150
    ids = an_id_of_each_list(operations, api())

    @given(data=st.data())
    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    def try_out(operation, data):
        case = data.draw(operation.as_strategy())
        point_at_real_records(case, operation, ids)
        with outer_transaction():
            case.call_and_validate(headers={"Authorization": f"Bearer {key}"}, checks=[not_a_server_error])

    for operation in operations:
        try_out(operation)
