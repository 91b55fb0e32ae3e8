"""What each role may do with mailings."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.BILLING]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*"],
    BILLING: ["view_*", "add_mailing"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
