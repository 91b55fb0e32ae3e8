import re

from django.db.models import Q, QuerySet

from accounts.models import Account, Installation
from billing.bills.models import Bill


def search_accounts(accounts: QuerySet[Account], text: str) -> QuerySet[Account]:
    """By account, meter or bill number; failing those, by words of the name, address, email or phone."""
    if not (text := " ".join(text.split())):
        return accounts
    spellings = {text, text.upper()}
    exact = {
        *Account.objects.filter(number__in=spellings).values_list("pk", flat=True),
        *Installation.objects.filter(meter__number__in=spellings).values_list("account_id", flat=True),
        *Bill.objects.filter(number__in=spellings).values_list("account_id", flat=True),
    }
    if exact:
        return accounts.filter(pk__in=exact)
    if re.fullmatch(r"[\d\s().+-]+", text) and len(digits := re.sub(r"\D", "", text)) >= 7:
        return accounts.filter(customer__phone__regex=r"\D*".join(digits[-10:]))
    for word in text.replace(",", " ").split():
        fields = ("customer__name", "customer__email", "premise__address", "premise__city", "premise__zip")
        anywhere = Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR)
        accounts = accounts.filter(anywhere | Q(number__startswith=word))
    return accounts
