"""A tariff's rules: the figures that are not prices. Each description is also the admin's help text."""

from tariffs.rules.base import Figure, Section, Share, Strict, Term
from tariffs.rules.billing import BillingRules, DemandRules, ReadRules, ReviewRules
from tariffs.rules.credit import DepositRules, LateRules, OrderRules, PaymentRules, ShutOffRules
from tariffs.rules.extensions import AreaRules, ExtensionRules
from tariffs.rules.plans import BudgetRules, CorrectionRules, SummaryRules
from tariffs.rules.riders import CastIronRules, CompetitiveRules, GasCostRules, ReplacementRules, RiderRules
from tariffs.rules.transport import (
    CurtailmentRules,
    DailyBalancingRules,
    ShipperSalesRules,
    TransportRules,
    UnauthorizedRules,
)


class Rules(Strict):
    billing: BillingRules
    reads: ReadRules = ReadRules()
    payments: PaymentRules = PaymentRules()
    late_charges: LateRules = LateRules()
    shut_off: ShutOffRules = ShutOffRules()
    deposits: DepositRules = DepositRules()
    orders: OrderRules = OrderRules()
    corrections: CorrectionRules = CorrectionRules()
    budget: BudgetRules = BudgetRules()
    summary: SummaryRules = SummaryRules()
    extensions: ExtensionRules = ExtensionRules()
    aep: AreaRules = AreaRules()
    pga: GasCostRules = GasCostRules()
    eccr: RiderRules = RiderRules()
    cra: CompetitiveRules = CompetitiveRules()
    safe: ReplacementRules = ReplacementRules()
    cibsr: CastIronRules = CastIronRules()
    reclassification: ReviewRules = ReviewRules()
    demand: DemandRules = DemandRules()
    transport: TransportRules = TransportRules()
    daily_balancing: DailyBalancingRules = DailyBalancingRules()
    unauthorized_use: UnauthorizedRules = UnauthorizedRules()
    shipper_sales: ShipperSalesRules = ShipperSalesRules()
    curtailment: CurtailmentRules = CurtailmentRules()

    def days_to_pay(self, *, government: bool) -> int:
        late = self.late_charges
        return late.government_due_days if government and late.government else self.billing.due_days


__all__ = ["Figure", "ReadRules", "ReplacementRules", "RiderRules", "Rules", "Section", "Share", "Strict", "Term"]
