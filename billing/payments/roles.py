"""What each role may do with payments and refunds."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.PAYMENTS]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*", "add_payment", "add_refund"],
    BILLING: ["view_*", "add_*", "change_payment", "change_correctionproposal"],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*", "add_*", "change_payment", "change_correctionproposal", "approve_refund"],
    AUDITOR: ["view_*"],
}
