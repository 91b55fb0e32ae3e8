from billing.console.api import accounts

ROUTES = {"accounts": accounts.Accounts}
