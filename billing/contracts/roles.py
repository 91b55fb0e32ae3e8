"""What each role may do with financing and the proposals of yearly reviews."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.BILLING]

# Proposals are worked out from contracts' rates, which customer service may not see.
GRANTS = {
    CUSTOMER_SERVICE: ["view_financing"],
    BILLING: ["view_*", "add_*", "change_*"],
    RATES: ["view_*", "add_proposal", "change_proposal"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
