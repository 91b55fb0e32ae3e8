"""What an administrator does to users, API keys and mail."""

import re

import pytest
from allauth.mfa.models import Authenticator
from django.core import mail as mailbox
from django.core.management import CommandError
from django.utils import timezone
from rest_framework.test import APIClient

from tests.pages import submit, text_of
from utilitybo.admin.links import admin_url, list_url
from utilitybo.errors import Refusal
from utilitybo.jobs.mail import mail
from utilitybo.models import ApiKey
from utilitybo.operations import add_staff, issue_api_key
from utilitybo.periods import add_months


def test_a_key_is_shown_once_and_works_until_it_is_revoked(browser, staff):
    administrator = browser()
    scopes = ["accounts:read", "payments:write"]

    page = submit(administrator, list_url(ApiKey, "issue"), name="Kiosk", owner=staff("Billing").pk, scopes=scopes)

    secret = re.search(r"ubo_\S+", page)[0]
    program = APIClient(headers={"Authorization": f"Bearer {secret}"})
    key = ApiKey.objects.get()
    assert key.scopes == scopes
    assert key.expires_on == add_months(timezone.localdate(), 12)
    assert secret not in text_of(administrator.get(admin_url(key)))
    assert program.get("/api/v1/accounts/").status_code == 200

    assert "The key is revoked." in submit(administrator, admin_url(key, "revoke"))
    assert program.get("/api/v1/accounts/").status_code == 401
    assert "already revoked" in text_of(administrator.post(admin_url(key, "revoke"), follow=True))


def test_a_key_cannot_have_an_unknown_scope(staff):
    with pytest.raises(Refusal, match="There is no scope everything"):
        issue_api_key(user=staff(), name="Kiosk", scopes=["everything"])


@pytest.mark.parametrize(("username", "cause"), [("ADA", "already a user"), ("ada lovelace", "letters, digits")])
def test_a_username_must_be_well_formed_and_free(db, username, cause):
    add_staff(username="ada", roles=["Billing"])
    with pytest.raises(Refusal, match=cause):
        add_staff(username=username, roles=["Billing"])


def test_only_the_lost_authenticator_is_forgotten(browser, staff):
    clerk = staff("Billing")
    colleague = staff("Billing")
    for user in (clerk, colleague):
        Authenticator.objects.create(user=user, type=Authenticator.Type.TOTP, data={})

    submit(browser(), admin_url(clerk, "forget"))

    assert Authenticator.objects.get().user == colleague


def test_mail_that_failed_can_be_tried_again(browser):
    message = mail("ada@customers.example", "Your bill", "It is ready.")
    message.next_at = None
    message.save()

    submit(browser(), admin_url(message, "again"))

    assert [sent.subject for sent in mailbox.outbox] == ["Your bill"]


def test_the_command_lets_someone_who_is_locked_out_back_in(staff, command):
    locked_out = staff("Billing")
    colleague = staff("Billing")
    for user in (locked_out, colleague):
        Authenticator.objects.create(user=user, type=Authenticator.Type.TOTP, data={})

    password = command("reset_login", locked_out.username.upper()).split()[-1]

    locked_out.refresh_from_db()
    assert locked_out.check_password(password)
    assert Authenticator.objects.get().user == colleague
    with pytest.raises(CommandError, match="There is no user nobody"):
        command("reset_login", "nobody")
