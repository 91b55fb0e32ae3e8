"""What each role may do with suppliers, pools, balancing and curtailment."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.TRANSPORT]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*"],
    BILLING: ["view_*", "add_*", "change_*", "nominate"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
