"""What each role may do with autopay and the bank's files."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

API_AREAS = [Area.PAYMENTS]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*", "add_authorization", "change_authorization", "add_debit", "change_debit"],
    BILLING: [
        "view_*",
        "add_authorization",
        "change_authorization",
        "add_debit",
        "change_debit",
        "add_debitfile",
        "download_debitfile",
        "change_bankadvice",
    ],
    RATES: ["view_*"],
    ACCOUNTING: ["view_*", "add_origination", "add_debitfile", "download_debitfile", "change_bankadvice"],
    AUDITOR: ["view_*"],
}
