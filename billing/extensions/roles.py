"""What each role may do with main extensions and surcharge areas."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.EXTENSIONS]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*"],
    BILLING: ["view_*", "add_project", "change_project", "change_invoice"],
    RATES: ["view_*", "add_area", "change_area", "add_project", "change_project"],
    ACCOUNTING: ["view_*", "change_invoice", "approve_projectrefund"],
    AUDITOR: ["view_*"],
}
