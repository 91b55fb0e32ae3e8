"""The words that tariffs, agreements and bills share."""

from enum import StrEnum

# The factor that every utility has: Btu per cubic foot.
HEAT_FACTOR = "BTU"
# The term that billing works out from an agreement's contract date, rather than storing it.
CONTRACT_MONTH = "contract_month"
# The term by which an agreement commits to a yearly volume.
MINIMUM_ANNUAL = "minimum_annual_therms"
THERMS_PER_DEKATHERM = 10
BTU_PER_THERM = 100_000


class CustomerClass(StrEnum):
    RESIDENTIAL = "residential"
    COMMERCIAL = "commercial"
    INDUSTRIAL = "industrial"


class Supply(StrEnum):
    """Whose gas the customer burns."""

    COMPANY = "company"
    SUPPLIER = "supplier"
    POOL = "pool"


class PeriodKind(StrEnum):
    REGULAR = "regular"
    INITIAL = "initial"
    FINAL = "final"


class Group(StrEnum):
    """The part of the tariff that a rate element belongs to."""

    CHARGE = "charge"
    FACTOR = "factor"
    TAX = "tax"
    FEE = "fee"


class Kind(StrEnum):
    """What a bill line is for. Taxes, discounts and the ledger go by it."""

    CUSTOMER = "customer"
    DEMAND = "demand"
    DISTRIBUTION = "distribution"
    DISCOUNT = "discount"
    MINIMUM = "minimum"
    FACILITIES = "facilities"
    FUEL = "fuel"
    POOL_GAS = "pool_gas"
    RIDER = "rider"
    SERVICE = "service"
    TAX = "tax"
    # A figure that others use, such as the heat content or a cap. It is never a line.
    REFERENCE = "reference"


# What the tariffs call margin revenue, discounts aside.
MARGIN = frozenset({Kind.CUSTOMER, Kind.DEMAND, Kind.DISTRIBUTION})


class Per(StrEnum):
    """What a rate is multiplied by."""

    MONTH = "month"
    BILL = "bill"
    THERM = "therm"
    DEKATHERM = "dekatherm"
    MCF = "mcf"
    DOLLAR = "dollar"
    MINIMUM_BILL = "minimum_bill"
    DAILY_MINIMUM = "daily_minimum"
    CONTRACT_STEPS = "contract_steps"
