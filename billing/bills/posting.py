"""Which general-ledger account each line of a bill is credited to."""

from accounts.models import Account
from accounts.standing import Standing
from billing.ledger.chart import GL
from tariffs.vocabulary import Kind, Supply

_BY_KIND = {
    Kind.TAX: GL.TAXES_PAYABLE,
    # Collected for the pool manager, and owed to it.
    Kind.POOL_GAS: GL.PAYABLE,
    Kind.SERVICE: GL.SERVICE_REVENUE,
    Kind.FACILITIES: GL.OTHER_REVENUE,
}


def ledger_account_for(kind: Kind, account: Account | Standing, supply: str) -> GL:
    """A few kinds of line have an account of their own. The rest are revenue, by who supplies the gas and to whom."""
    if kind in _BY_KIND:
        return _BY_KIND[kind]
    if supply != Supply.COMPANY:
        return GL.TRANSPORTATION
    if account.government:
        return GL.PUBLIC_SALES
    if account.is_residential:
        return GL.RESIDENTIAL_SALES
    return GL.COMMERCIAL_SALES
