from billing.console.account import page  # noqa: F401 - registers the account page.
from utilitybo.admin import access  # noqa: F401 - registers users, roles and keys.
