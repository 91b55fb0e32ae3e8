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


def cashout(book: Book, given: Cashout) -> Working:
    """What a supplier pays for a month's under-delivery or, as a negative amount, is paid for an over-delivery."""
    working = Working()
    band = _find_band(working, book.rules.transport.cashout_bands, given)
    shortfall = given.consumed - given.delivered
    price = given.under_price if shortfall > 0 else given.over_price
    factor = band.figure_for(shortfall) if band else Decimal(1)

    amount = shortfall * factor * price
    working.dollars("Cash-out", amount, f"The imbalance × {plain(factor, 2)} × {dollars(price, 5)}")
    working.keep(amount=amount)
    return working


def daily_imbalance(book: Book, given: Imbalance) -> Working:
    """The charge for one day's imbalance, in either direction."""
    working = Working()
    band = _find_band(working, book.rules.daily_balancing.bands, given)
    shortfall = given.consumed - given.delivered
    price = band.figure_for(shortfall) if band else ZERO

    amount = working.dollars("Charge", abs(shortfall) * price, f"The imbalance × {dollars(price)}")
    working.keep(amount=amount)
    return working


def unauthorized_use(book: Book, given: Unauthorized) -> Working:
    """The charge for gas taken without authority, at the highest of three prices."""
    rules = book.rules.unauthorized_use
    working = Working()

    how = f"{plain(rules.index_multiple)} × {dollars(given.index_price)} + {dollars(given.transport)}"
    by_index = working.figure("By the index", rules.index_multiple * given.index_price + given.transport, how)

    least_price = rules.at_least or ZERO
    how = f"The highest of that, {dollars(least_price)} and the pipeline's penalty"
    price = working.figure("Price of a therm", max(by_index, least_price, given.overrun_penalty), how)
    working.results["price"] = price

    amount = working.dollars("Charge", given.therms * price, f"× {plain(given.therms, grouped=True)} therms")
    working.keep(amount=amount)
    return working


def _find_band(working: Working, bands: Sequence[ImbalanceBand], given: Imbalance) -> ImbalanceBand | None:
    """Show the imbalance and its level, and return the band that the level falls in, if the tariff has bands."""
    shortfall = given.consumed - given.delivered
    label = "Therms under-delivered" if shortfall >= 0 else "Therms over-delivered"
    how = f"{plain(given.delivered, grouped=True)} delivered, {plain(given.consumed, grouped=True)} consumed"
    working.figure(label, abs(shortfall), how)

    lowest_first = sorted(bands, key=lambda band: (band.up_to is None, band.up_to))
    highest_band = lowest_first[-1] if lowest_first else None
    if not given.consumed:
        working.add_step("Imbalance level", "Nothing was", how="Of what was consumed")
        return highest_band

    level = half_up(abs(shortfall) * 100 / given.consumed, 1)
    working.add_step("Imbalance level", f"{level}%", how="Of what was consumed")
    for band in lowest_first:
        if band.up_to is not None and level <= band.up_to:
            return band
    return highest_band
