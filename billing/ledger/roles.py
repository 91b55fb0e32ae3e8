"""What each role may do with the books."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.BOOKS]

# Revenue by schedule could reveal a contract's rates, so only those who may see contract terms see it.
GRANTS = {
    CUSTOMER_SERVICE: ["view_*"],
    BILLING: ["view_*", "see_revenue"],
    RATES: ["view_*", "see_revenue"],
    ACCOUNTING: ["view_*", "see_revenue", "add_closing", "add_ledgernumber", "change_ledgernumber"],
    AUDITOR: ["view_*", "see_revenue"],
}
