"""An account's usage as a Green Button download."""

from datetime import date

from django.conf import settings
from django.http import HttpResponse
from django.utils import timezone

from accounts.greenbutton.writing import Used, write
from accounts.models import Account
from billing.bills.history import load_history


def green_button_response(account: Account) -> HttpResponse:
    """All that an account has used, here or in an earlier system. The caller has checked who is asking."""
    bills = {bill.period: bill for bill in account.bills.live().defer("printed")}
    usage = []
    for past in load_history([account.pk], date.min, date.max)[account.pk]:
        bill = bills.get(past.period)
        if bill:
            usage.append(Used(past.period, past.therms, bill.charges, bill.estimated))
        else:
            # An earlier system's period comes with no charges.
            usage.append(Used(past.period, past.therms))
    feed = write(
        usage,
        address=f"{settings.SITE_URL}/espi/{account.utility.code}/{account.number}",
        title=str(account.premise),
        now=timezone.now(),
        zone=timezone.get_current_timezone(),
    )
    headers = {"Content-Disposition": f'attachment; filename="usage-{account.number}.xml"'}
    return HttpResponse(feed, content_type="application/atom+xml", headers=headers)
