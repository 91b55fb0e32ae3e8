"""What the staff's actions on portal logins and customers' requests ask for."""

from rest_framework import serializers

from accounts.inputs import AccountId
from utilitybo.actions import Input
from utilitybo.api.fields import Text


class NewInvitationInput(Input):
    account = AccountId()
    email = serializers.EmailField(max_length=150)
    holder = serializers.BooleanField(
        label="The account holder", default=True, help_text="Others may only look, read and pay."
    )


class AnswerInput(Input):
    answer = Text(300, required=False, help_text="Goes in the email to the customer.")
