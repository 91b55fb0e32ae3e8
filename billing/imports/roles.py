"""What each role may do with imports."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

# A key of any area may import. What it imports is checked against that kind's own permission.
API_AREAS = list(Area)

GRANTS = {
    CUSTOMER_SERVICE: ["view_*"],
    BILLING: ["view_*", "add_importbatch", "add_savedmapping"],
    RATES: ["view_*", "add_importbatch"],
    ACCOUNTING: ["view_*", "add_importbatch", "add_savedmapping"],
    AUDITOR: ["view_*"],
}
