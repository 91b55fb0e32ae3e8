"""The tariffs' calculations. Each is a pure function from a book and some inputs to results and their steps."""

from tariffs.worksheets import balancing, extensions, gas_cost, replacement, riders
from tariffs.worksheets.base import Working, Worksheet

# By the name that the command line, the admin's addresses and the API use.
WORKSHEETS: dict[str, Worksheet] = {
    "pga": Worksheet(
        title="Purchased gas adjustment",
        section="pga",
        inputs=gas_cost.Pga,
        calculate=gas_cost.pga,
    ),
    "pga_recovery": Worksheet(
        title="Gas cost, over- or under-recovered",
        section="pga",
        inputs=gas_cost.Recovery,
        calculate=gas_cost.recovery,
    ),
    "eccr": Worksheet(
        title="Conservation cost recovery",
        section="eccr",
        inputs=riders.Eccr,
        calculate=riders.eccr,
    ),
    "cra": Worksheet(
        title="Competitive rate adjustment",
        section="cra",
        inputs=riders.Cra,
        calculate=riders.cra,
    ),
    "safe": Worksheet(
        title="SAFE surcharge",
        section="safe",
        inputs=replacement.Safe,
        calculate=replacement.safe,
    ),
    "safe_true_up": Worksheet(
        title="SAFE true-up",
        section="safe",
        inputs=replacement.TrueUp,
        calculate=replacement.safe_true_up,
    ),
    "cibsr": Worksheet(
        title="CI/BSR surcharge",
        section="cibsr",
        inputs=replacement.Cibsr,
        calculate=replacement.cibsr,
    ),
    "cibsr_true_up": Worksheet(
        title="CI/BSR true-up",
        section="cibsr",
        inputs=replacement.TrueUp,
        calculate=replacement.cibsr_true_up,
    ),
    "macc": Worksheet(
        title="Construction allowance",
        section="extensions",
        inputs=extensions.Macc,
        calculate=extensions.macc,
    ),
    "aep": Worksheet(
        title="Area surcharge",
        section="aep",
        inputs=extensions.Aep,
        calculate=extensions.aep,
    ),
    "cashout": Worksheet(
        title="A supplier's monthly cash-out",
        section="transport",
        inputs=balancing.Cashout,
        calculate=balancing.cashout,
    ),
    "daily_imbalance": Worksheet(
        title="A day's imbalance",
        section="daily_balancing",
        inputs=balancing.Imbalance,
        calculate=balancing.daily_imbalance,
    ),
    "unauthorized_use": Worksheet(
        title="Unauthorized use",
        section="unauthorized_use",
        inputs=balancing.Unauthorized,
        calculate=balancing.unauthorized_use,
    ),
}

__all__ = ["WORKSHEETS", "Working", "Worksheet"]
