"""What an administrator can do to users, API keys and mail."""

from datetime import date

from django.utils import timezone
from rest_framework import serializers

from utilitybo import operations
from utilitybo.actions import Condition, Given, Input, Nothing, list_action, record_action
from utilitybo.api.fields import Day, Pick, Text
from utilitybo.jobs.mail import SEND
from utilitybo.jobs.outbox import send_again
from utilitybo.models import ApiKey, Mail, User
from utilitybo.periods import add_months
from utilitybo.roles import SCOPES

KEY_IS_NOT_REVOKED = Condition(lambda key: key.revoked_at is None, "This key is already revoked.")
MAIL_IS_UNSENT = Condition(lambda mail: mail.sent_at is None, "This message has been sent.")


def _a_year_from_today() -> date:
    return add_months(timezone.localdate(), 12)


class KeyInput(Input):
    name = Text(100, help_text="What will use the key.")
    owner = Pick(ApiKey, "user", help_text="The key may do what this user's roles allow.")
    scopes = serializers.MultipleChoiceField(choices=list(SCOPES.items()), help_text="To write includes to read.")
    expires_on = Day(required=False, initial=_a_year_from_today)


@list_action(KeyInput, "utilitybo.add_apikey")
def issue_api_key(given: Given) -> str:
    """Make a key for a program. It is shown this once."""
    return operations.issue_api_key(
        user=given["owner"],
        name=given["name"],
        scopes=[scope for scope in SCOPES if scope in given["scopes"]],
        expires_on=given["expires_on"],
    )


@record_action(Nothing, "utilitybo.change_apikey", when=KEY_IS_NOT_REVOKED)
def revoke_api_key(key: ApiKey, given: Given) -> None:
    """Stop a key from working."""
    operations.revoke_api_key(key=key)


@record_action(Nothing, "utilitybo.change_user")
def forget_authenticator(user: User, given: Given) -> None:
    """Let someone who has lost their authenticator set up another."""
    operations.forget_authenticator(user=user)


@record_action(Nothing, "utilitybo.change_mail", when=MAIL_IS_UNSENT)
def send_mail_again(mail: Mail, given: Given) -> None:
    """Start the attempts to send a message afresh."""
    send_again(record=mail, task=SEND)
