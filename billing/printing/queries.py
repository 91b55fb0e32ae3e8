"""Which bills go on paper."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.bills.models import Bill, BillRun
from billing.portal.models import Access


def paper_bills(run: BillRun | None) -> QuerySet[Bill]:
    """A paperless account with no login left to mail goes back to paper. A summary statement carries its own bills."""
    if run is None:
        return Bill.objects.none()
    logins = Access.objects.filter(account=OuterRef("account"), user__is_active=True)
    wants_paper = Q(account__paperless=False) | ~Exists(logins)
    return Bill.objects.live().filter(run=run).filter(wants_paper, account__summary_member=None)
