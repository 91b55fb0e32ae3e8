"""Everything that one app does because of something that happened in another, in the order in which it is done.

A list runs inside the transaction of the operation that set it off, so a refusal from any step undoes the whole. The
function that runs it is in the `events.py` of the app named above it. What time sets off, rather than an operation,
is in `billing.daily.operations.DAILY_TASKS`.
"""

from accounts.events import AfterServiceEnds
from billing.analysis.studies import study_new_change
from billing.arrears.events import AfterHistoryChanges
from billing.arrears.operations.late import follow_entries
from billing.arrears.operations.notices import clear_paid_notices
from billing.banking.operations.authorizing import schedule_debits
from billing.bills.operations.holds import queue_review_of_holds
from billing.contracts.operations.leaving import charge_for_leaving
from billing.deposits.operations.holding import return_at_move_out, review_after_entries, review_records
from billing.deposits.operations.taking import notice_payments
from billing.extensions.operations.amortizing import review_after_bills
from billing.extensions.operations.refunds import connect_after_move_in
from billing.ledger.events import AfterPosting
from billing.orders.events import AfterOrder
from billing.payments.events import AfterRefundsQueue
from billing.payments.operations.leftovers import tidy_balances
from billing.plans.operations.budgets import end_after_collection, end_with_service
from billing.portal.operations.paperless import mail_new_bills
from billing.webhooks.announcing import announce_entries, announce_order, announce_refunds
from tariffs.events import AfterInputsChange, AfterRateChange

# billing.ledger: a bill, a payment or any other entry changed a balance.
# A step that posts entries of its own sets this list off again for those, before the next step runs.
AFTER_POSTING: list[AfterPosting] = [
    # Start watching a new bill's due date. If an entry is dated before a bill was judged late, judge that bill again.
    follow_entries,
    # Clear a shut-off notice whose debt is now paid.
    clear_paid_notices,
    # Bring a surcharge area's balance up to date with what its customers were billed.
    review_after_bills,
    # Schedule the autopay debit of a new bill.
    schedule_debits,
    # Queue the webhooks of bills and payments.
    announce_entries,
    # Tell paperless customers that a bill is ready.
    mail_new_bills,
    # The rest go by the final balance, so they come after late charges have been posted or reversed.
    # Queue, change or drop the refund of a credit, and write off a closed account's last few cents.
    tidy_balances,
    # Mark a billed deposit as received once it is paid, or as not received if that payment came back.
    notice_payments,
    # Look again at a deposit that a poor credit history has kept from going back.
    review_after_entries,
]

# accounts: service ended, and the final bill is still to come.
AFTER_SERVICE_ENDS: list[AfterServiceEnds] = [
    # Charge for the rest of a contract's term, and for what is left of financed equipment.
    charge_for_leaving,
    # Apply the deposit and its interest to the account.
    return_at_move_out,
    # End budget billing, so that the final bill settles what was deferred.
    end_with_service,
]

# billing.orders
AFTER_ORDER_IS_COMPLETED: list[AfterOrder] = [
    # A move-in on a main extension may earn a refund of its advance.
    connect_after_move_in,
    # Collection visits or a shut-off for non-payment may end budget billing.
    end_after_collection,
    announce_order,
]

# billing.arrears: tampering or fraud was recorded or withdrawn.
AFTER_CREDIT_HISTORY_CHANGES: list[AfterHistoryChanges] = [review_records]

# billing.payments
AFTER_REFUNDS_ARE_QUEUED: list[AfterRefundsQueue] = [announce_refunds]

# tariffs: a price, a rule, a read or an agreement changed, which may be what a held account was waiting for.
AFTER_BILLING_INPUTS_CHANGE: list[AfterInputsChange] = [queue_review_of_holds]

# tariffs: work out what the new values would do to last year's bills.
AFTER_RATE_CHANGE_IS_ENTERED: list[AfterRateChange] = [study_new_change]
