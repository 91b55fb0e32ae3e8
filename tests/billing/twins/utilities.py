"""The bundled tariffs, with a taxing city and with sample values that change from month to month."""

from dataclasses import dataclass

import yaml

from billing.banking.operations.authorizing import set_up_bank
from tariffs.files.reading import Document, ExactLoader, open_tariff
from tariffs.files.writing import to_yaml
from tariffs.operations.loading import load_tariff
from tests.billing.twins.workdays import LAST_MONTH, day_in
from tests.office import Office

STATE = "FL"
CITY = "SAMPLETON"
# Its check digit is right, and no bank has it.
ROUTING = "000000013"

_CITY_TAX = {
    "name": "Municipal tax",
    "jurisdiction": CITY,
    "applies_to": ["customer", "distribution", "rider"],
    "exempt": ["government"],
}
_FOR_ALL = {"GAS_INDEX": "18.50", "SALES_TAX": "0.07", "MUNICIPAL": "0.08"}
_HEAT_CONTENTS = (1024, 1026, 1021)
_GAS_PRICES = ("0.80", "0.74", "0.91", "0.66", "0.85")


@dataclass(frozen=True)
class Tariff:
    code: str
    # The schedules that each class may take.
    schedules: dict[str, tuple[str, ...]]
    gas_factor: str
    other_factors: dict[str, str]
    # The customer and distribution charges of the schedules that are bundled without any.
    base_rates: dict[str, tuple[str, str]]
    has_budget_billing: bool = False
    has_areas: bool = True


TARIFFS = (
    Tariff(
        code="fcg",
        schedules={"residential": ("RS-100", "RS-600"), "commercial": ("GS-1", "GS-6K")},
        gas_factor="PGA",
        other_factors={"CRA": "0", "ECCR": "0.10", "SAFE": "0.50"},
        base_rates={},
        has_budget_billing=True,
    ),
    Tariff(
        code="okaloosa",
        schedules={"residential": ("RES",), "commercial": ("SMALL-COM",)},
        gas_factor="COG",
        other_factors={},
        base_rates={},
        has_areas=False,
    ),
    Tariff(
        code="pgs",
        schedules={"residential": ("RS",), "commercial": ("SGS", "GS-1")},
        gas_factor="PGA",
        other_factors={"CRA": "0", "ECCR": "0.05", "CIBSR": "0.01"},
        base_rates={"RS": ("20", "0.30"), "SGS": ("25", "0.34"), "GS-1": ("35", "0.27")},
        has_budget_billing=True,
    ),
    Tariff(
        code="indiantown",
        schedules={"residential": ("TS-1",), "commercial": ("TS-1", "TS-2")},
        gas_factor="POOL_GAS",
        other_factors={"CRA": "0"},
        base_rates={},
    ),
)


def tariff_of(seed):
    return TARIFFS[seed % len(TARIFFS)]


class TaxedOffice(Office):
    def __init__(self, tariff):
        data = yaml.load(open_tariff(tariff.code).text, ExactLoader)
        data["jurisdictions"][CITY] = {"name": "City of Sampleton", "within": STATE}
        data["taxes"]["MUNICIPAL"] = _CITY_TAX
        self.utility = load_tariff(document=Document(f"{tariff.code}.yaml", to_yaml(data))).utility
        self.load_rows("factors", list(_factors(tariff)))
        set_up_bank(
            utility=self.utility, bank_name="Sample Bank", routing=ROUTING, number="5550001", company_id="1000000001"
        )


def _factors(tariff):
    first = day_in(-1, 1)
    for code, value in (_FOR_ALL | tariff.other_factors).items():
        yield {"factor": code, "from": first, "value": value}
    for schedule, (customer, distribution) in tariff.base_rates.items():
        yield {"factor": "customer", "from": first, "value": customer, "schedule": schedule}
        yield {"factor": "distribution", "from": first, "value": distribution, "schedule": schedule}
    for turn, month in enumerate(range(-1, LAST_MONTH, 2)):
        starts = day_in(month, 1)
        yield {"factor": "BTU", "from": starts, "value": _HEAT_CONTENTS[turn % len(_HEAT_CONTENTS)]}
        yield {"factor": tariff.gas_factor, "from": starts, "value": _GAS_PRICES[turn % len(_GAS_PRICES)]}
