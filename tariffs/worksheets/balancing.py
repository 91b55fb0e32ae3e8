"""What a supplier pays when its deliveries miss its customers' use. The whole imbalance takes its level's price."""

from collections.abc import Sequence
from decimal import Decimal

from pydantic import Field

from tariffs.rating import Book
from tariffs.rules.transport import ImbalanceBand
from tariffs.worksheets.base import Inputs, Signed, Unsigned, Working
from utilitybo.money import ZERO, dollars, half_up, plain


class Imbalance(Inputs):
    delivered: Unsigned = Field(title="Therms delivered", description="After shrinkage.")
    consumed: Unsigned = Field(title="Therms consumed")


class Cashout(Imbalance):
    under_price: Unsigned = Field(title="Price of an under-delivery", description="A therm.")
    over_price: Unsigned = Field(title="Price of an over-delivery", description="A therm.")


class Unauthorized(Inputs):
    therms: Unsigned = Field(title="Therms")
    index_price: Signed = Field(title="The day's highest index price", description="A therm.")
    transport: Unsigned = Field(title="The pipeline's transport and fuel", description="A therm.")
    overrun_penalty: Unsigned = Field(ZERO, title="The pipeline's overrun penalty", description="A therm.")


def _banded(bands: Sequence[ImbalanceBand], given: Imbalance, sheet: Working) -> tuple[Decimal, Decimal | None]:
    """The shortfall, which is negative for an over-delivery, and its band's figure."""
    short = given.consumed - given.delivered
    how = f"{plain(given.delivered, grouped=True)} delivered, {plain(given.consumed, grouped=True)} consumed"
    sheet.figure("Therms under-delivered" if short >= 0 else "Therms over-delivered", abs(short), how)
    level = half_up(abs(short) * 100 / given.consumed, 1) if given.consumed else None
    sheet.steps.append(["Imbalance level", "Of what was consumed", "Nothing was" if level is None else f"{level}%"])
    ordered = sorted(bands, key=lambda band: (band.up_to is None, band.up_to))
    fitting = [band for band in ordered if band.up_to is not None and level is not None and level <= band.up_to]
    band = next(iter(fitting or ordered[-1:]), None)
    return short, None if band is None else band.under if short > 0 else band.over


def cashout(book: Book, given: Cashout) -> Working:
    short, factor = _banded(book.rules.transport.cashout_bands, given, sheet := Working())
    price, factor = given.under_price if short > 0 else given.over_price, Decimal(1) if factor is None else factor
    how = f"The imbalance × {plain(factor, 2)} × {dollars(price, 5)}"
    return sheet.keep(amount=sheet.dollars("Cash-out", short * factor * price, how))


def daily_imbalance(book: Book, given: Imbalance) -> Working:
    short, price = _banded(book.rules.daily_balancing.bands, given, sheet := Working())
    return sheet.keep(
        amount=sheet.dollars("Charge", abs(short) * (price or ZERO), f"The imbalance × {dollars(price or ZERO)}")
    )


def unauthorized_use(book: Book, given: Unauthorized) -> Working:
    rules, sheet = book.rules.unauthorized_use, Working()
    how = f"{plain(rules.index_multiple)} × {dollars(given.index_price)} + {dollars(given.transport)}"
    by_index = sheet.figure("By the index", rules.index_multiple * given.index_price + given.transport, how)
    how = f"The highest of that, {dollars(rules.at_least or ZERO)} and the pipeline's penalty"
    price = sheet.figure("Price of a therm", max(by_index, rules.at_least or ZERO, given.overrun_penalty), how)
    sheet.results["price"] = price
    return sheet.keep(
        amount=sheet.dollars("Charge", given.therms * price, f"× {plain(given.therms, grouped=True)} therms")
    )
