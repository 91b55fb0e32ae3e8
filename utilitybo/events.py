"""Announcements that let a higher app react to a lower one without being imported by it."""

from django.dispatch import Signal

# A price, a read or an agreement changed. Argument: utility_id.
billing_inputs_changed = Signal()
# New values were drafted or proposed. Argument: change.
rate_change_entered = Signal()
# An account's service ended, and its final bill is still to come. Arguments: account, by.
service_ended = Signal()
# Balances changed, and their accounts are still locked. Arguments: utility, entries.
entries_posted = Signal()
# The same again, once whatever those entries set off has been posted too.
balances_settled = Signal()
# Something joined or left a payment record, other than through the ledger. Argument: changed_on, by account id.
record_changed = Signal()
# A service order was completed. Arguments: order, account (for a move-in, the new one), by.
order_completed = Signal()
# Refunds now wait for approval. Arguments: utility, refunds.
refunds_queued = Signal()
