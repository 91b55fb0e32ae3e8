"""The refund queue's part in restating an account."""

from django.db.models import Q

from accounts.corrections import Restatement
from billing.payments.operations.leftovers import tidy_accounts
from billing.payments.operations.proposing import fit_overpayments


def restate_refunds(restatement: Restatement) -> None:
    """Fit refunds, small balances, write-offs and their proposals to the balance that the other steps have left.

    Most of this has followed each posting already. It is done again since an account may have been closed or opened
    with no posting at all.
    """
    overpaid = Q(account__in=restatement.accounts, set_aside__isnull=False)
    fit_overpayments(restatement.utility, overpaid, restatement.day)
    tidy_accounts(restatement.utility, dict.fromkeys(restatement.accounts, restatement.day))
