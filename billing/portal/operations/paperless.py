from collections.abc import Sequence

from django.conf import settings
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation

from billing.bills.models import Bill
from billing.ledger.models import Entry
from billing.portal.models import Access
from tariffs.models import Utility
from utilitybo.batches import grouped
from utilitybo.jobs.mail import mail, queue_mail


def mail_new_bills(utility: Utility, entries: Sequence[Entry]) -> None:
    """Tell each login of a paperless account, once, that its bill is ready."""
    issued = [entry for entry in entries if entry.kind == Entry.Kind.BILL]
    bills = list(Bill.objects.filter(entry__in=issued, account__paperless=True))
    readers = Access.objects.filter(account__in={bill.account_id for bill in bills}, user__is_active=True)
    logins, messages = grouped(readers.select_related("user"), lambda access: access.account_id), []
    for bill in bills:
        with translation.override(bill.printed["language"]):
            url = settings.SITE_URL + reverse("portal:bill", args=[bill.pk])
            body = render_to_string("mail/bill_ready.txt", {"bill": bill, "url": url})
            subject = translation.gettext("Your bill from %(utility)s is ready") % {"utility": utility}
        messages += [
            mail(each.user.email, subject, body, f"bill:{bill.pk}:{each.user_id}") for each in logins[bill.account_id]
        ]
    queue_mail(messages)
