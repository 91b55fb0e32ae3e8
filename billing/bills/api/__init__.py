from billing.bills.api import bills, runs

ROUTES = {"bills": bills.Bills, "charges": bills.Charges, "runs": runs.Runs, "holds": runs.Holds}
