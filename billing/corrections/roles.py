"""What each role may do with rebills, meter tests and adjustments."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.BILLING]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*", "add_adjustment", "add_metertest"],
    BILLING: ["view_*", "add_*", "change_*"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*", "add_adjustment", "approve_adjustment"],
    AUDITOR: ["view_*"],
}
