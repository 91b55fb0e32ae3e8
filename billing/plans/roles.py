"""What each role may do with budget billing and summary billing."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.BILLING]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*", "add_budget", "change_budget"],
    BILLING: ["view_*", "add_*", "change_*"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
