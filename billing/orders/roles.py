"""What each role may do with service orders."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.ACCOUNTS]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*", "add_order", "change_order"],
    BILLING: ["view_*", "add_order", "change_order"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
