"""The routes of accounts. They are here because they draw on nearly every app."""

from billing.console.api import accounts

ROUTES = {"accounts": accounts.Accounts}
