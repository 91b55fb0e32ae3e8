"""The price of unauthorized use, which both suppliers and customers can be charged."""

from decimal import Decimal

from billing.transport.models import IndexPrice
from tariffs import rating
from tariffs.worksheets import balancing as worksheets
from utilitybo.money import half_up


def unauthorized_price(book: rating.Book, price: IndexPrice) -> Decimal:
    """What a therm costs on the day of an index price (Florida City Gas, Rule 18)."""
    one_therm = worksheets.Unauthorized.model_construct(
        therms=Decimal(1),
        index_price=price.index_price,
        transport=price.transport,
        overrun_penalty=price.overrun_penalty,
    )
    working = worksheets.unauthorized_use(book.as_of(price.day), one_therm)
    return half_up(Decimal(working.results["price"]), 6)
