"""What each role may do with portal logins and customers' requests."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.ACCOUNTS]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*", "add_access", "delete_access", "change_servicerequest"],
    BILLING: ["view_*", "add_access", "delete_access", "change_servicerequest"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*"],
    AUDITOR: ["view_*"],
}
