"""The routes of bills, one-off charges, runs and held accounts."""

from billing.bills.api import bills, runs

ROUTES = {"bills": bills.Bills, "charges": bills.Charges, "runs": runs.Runs, "holds": runs.Holds}
