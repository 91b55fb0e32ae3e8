"""The tariffs' calculations. Each is a pure function from a book and some inputs to results and their steps."""

from tariffs.worksheets import balancing, extensions, gas_cost, replacement, riders
from tariffs.worksheets.base import Working, Worksheet

WORKSHEETS: dict[str, Worksheet] = {
    "pga": Worksheet("Purchased gas adjustment", "pga", gas_cost.Pga, gas_cost.pga),
    "pga_recovery": Worksheet("Gas cost, over- or under-recovered", "pga", gas_cost.Recovery, gas_cost.recovery),
    "eccr": Worksheet("Conservation cost recovery", "eccr", riders.Eccr, riders.eccr),
    "cra": Worksheet("Competitive rate adjustment", "cra", riders.Cra, riders.cra),
    "safe": Worksheet("SAFE surcharge", "safe", replacement.Safe, replacement.safe),
    "safe_true_up": Worksheet("SAFE true-up", "safe", replacement.TrueUp, replacement.safe_true_up),
    "cibsr": Worksheet("CI/BSR surcharge", "cibsr", replacement.Cibsr, replacement.cibsr),
    "cibsr_true_up": Worksheet("CI/BSR true-up", "cibsr", replacement.TrueUp, replacement.cibsr_true_up),
    "macc": Worksheet("Construction allowance", "extensions", extensions.Macc, extensions.macc),
    "aep": Worksheet("Area surcharge", "aep", extensions.Aep, extensions.aep),
    "cashout": Worksheet("A supplier's monthly cash-out", "transport", balancing.Cashout, balancing.cashout),
    "daily_imbalance": Worksheet(
        "A day's imbalance", "daily_balancing", balancing.Imbalance, balancing.daily_imbalance
    ),
    "unauthorized_use": Worksheet(
        "Unauthorized use", "unauthorized_use", balancing.Unauthorized, balancing.unauthorized_use
    ),
}

__all__ = ["WORKSHEETS", "Working", "Worksheet"]
