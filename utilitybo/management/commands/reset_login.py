"""`utilitybo reset_login`: a way back in for someone who is locked out."""

from typing import Any

from django.core.management.base import CommandParser

from utilitybo.errors import Refusal
from utilitybo.management import base
from utilitybo.models import User
from utilitybo.operations import forget_authenticator, reset_password


class Command(base.Command):
    help = "Give someone who is locked out a new password, and forget their authenticator."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, **options: Any) -> None:
        user = User.objects.filter(username__iexact=options["username"]).first()
        if user is None:
            raise Refusal(f"There is no user {options['username']}.")
        forget_authenticator(user=user)
        password = reset_password(user=user)
        self.stdout.write(f"{user.username} can sign in with the password {password}")
