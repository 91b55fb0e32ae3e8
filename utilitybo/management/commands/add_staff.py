"""`utilitybo add_staff`: a login for the admin."""

from typing import Any

from django.contrib.auth.models import Group
from django.core.management.base import CommandParser

from utilitybo.errors import Refusal
from utilitybo.management import base
from utilitybo.operations import add_staff, reset_password
from utilitybo.roles import ROLES


class Command(base.Command):
    help = "Add a member of staff, and print a generated password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--email", default="", help="for resetting the password, and for word of a failed run")
        rights = parser.add_mutually_exclusive_group(required=True)
        rights.add_argument("--role", action="append", choices=list(ROLES), help="may be given more than once")
        rights.add_argument("--administrator", action="store_true", help="may do everything, and manages users")

    def handle(self, **options: Any) -> None:
        roles = options["role"] or []
        for role in roles:
            if not Group.objects.filter(name=role).exists():
                raise Refusal(f"The role {role} has been renamed or deleted. Add this person in the admin instead.")
        user = add_staff(
            username=options["username"],
            roles=roles,
            administrator=options["administrator"],
            email=options["email"],
        )
        password = reset_password(user=user)
        self.stdout.write(f"{user.username} can sign in at /admin/ with the password {password}")
