from billing.console.account import page  # noqa: F401 - registers the account page.
