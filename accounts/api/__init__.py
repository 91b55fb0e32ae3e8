from accounts.api import records

ROUTES = {
    "customers": records.Customers,
    "premises": records.Premises,
    "cycles": records.Cycles,
    "reads": records.Reads,
}
