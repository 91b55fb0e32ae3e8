"""What each role may do with customers, premises, accounts, meters and reads."""

from utilitybo.roles import ACCOUNTING, AUDITOR, BILLING, CUSTOMER_SERVICE, RATES
from utilitybo.security.scopes import Area

# The permission to see a contract's negotiated rates, and the figures that would reveal them.
CONTRACT_TERMS = "accounts.see_contract_terms"
# Whoever may grant a tax exemption may change a class, government standing or jurisdiction, which decide taxes too.
TAX_STANDING = "accounts.add_taxexemption"

API_AREAS = [Area.ACCOUNTS]

GRANTS = {
    CUSTOMER_SERVICE: ["view_*", "add_note", "add_read", "change_account", "change_customer", "change_premise"],
    BILLING: ["view_*", "add_*", "change_*", "see_contract_terms"],
    RATES: ["view_*", "see_contract_terms"],
    ACCOUNTING: ["view_*", "see_contract_terms"],
    AUDITOR: ["view_*", "see_contract_terms"],
}
