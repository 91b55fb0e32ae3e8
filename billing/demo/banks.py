"""Stories of autopay, and of files from elsewhere."""

from decimal import Decimal
from typing import Any

from billing.banking.formats.returns import Advice
from billing.banking.operations.advices import store_advices
from billing.banking.operations.authorizing import set_up_bank, start_autopay
from billing.demo.history import Year
from billing.imports.mappings import save_mapping

# Its check digit is right, and no bank has it.
ROUTING = "000000013"


def enrol_in_autopay(year: Year) -> None:
    set_up_bank(
        utility=year.utility, bank_name="Sample Bank", routing=ROUTING, number="5550001", company_id="1000000001"
    )
    for account in year.accounts[12:24]:
        signed: dict[str, Any] = {
            "holder": account.customer.name[:60],
            "evidence": "A sample form, signed at the counter",
        }
        start_autopay(account=account, day=year.first_month, routing=ROUTING, number=f"77{account.number}", **signed)


def send_files(year: Year) -> None:
    """A meter reader's layout, and a return that matches nothing."""
    places = {"meter": "1-10", "date": "11-16", "reading": "17-24"}
    save_mapping(
        utility=year.utility, name="Sample handheld", kind="reads", shape="fixed", places=places, date_format="MMDDYY"
    )
    stray = Advice(1, "R03", "000000019999999", year.today, Decimal("48.20"), "UNKNOWN SAMPLE")
    store_advices(utility=year.utility, advices=[stray], today=year.today)
