"""What each role may do with letters."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.ACCOUNTS]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*"],
    BILLING: ["view_*"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
