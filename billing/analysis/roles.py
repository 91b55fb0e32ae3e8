"""What each role may do with rate studies."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.RATES]

# Studies are worked out from contracts' rates, which customer service may not see.
GRANTS = {
    BILLING: ["view_*"],
    RATES: ["view_*", "add_study"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
