"""What each role may do with deposits and other security."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.PAYMENTS]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*", "add_deposit", "add_security"],
    BILLING: ["view_*", "add_*", "change_*"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
