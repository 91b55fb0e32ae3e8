"""Announcements that let a higher app react to a lower one without being imported by it."""

from django.dispatch import Signal

# A price, a read or an agreement changed. Argument: utility_id.
billing_inputs_changed = Signal()
# New values were drafted or proposed. Argument: change.
rate_change_entered = Signal()
# An account's service ended, and its final bill is still to come. Arguments: account, by.
service_ended = Signal()
