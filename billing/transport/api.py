from collections.abc import Sequence
from typing import Any

from django.db.models import Model
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.transport import inputs
from billing.transport.models.curtailments import Curtailed, Curtailment, ServicePriority
from billing.transport.models.days import Declaration, IndexPrice, MonthPrices, OffSystemSale, PipelineCharge
from billing.transport.models.months import Capacity, Release, Settlement, SupplierStatement
from billing.transport.models.suppliers import Enrolment, Pool, Supplier
from billing.transport.operations import capacity, curtailing, days, settling, suppliers
from billing.transport.pools import pool_month
from billing.transport.statements import statement_response
from utilitybo.actions import Reason
from utilitybo.api.fields import Amount, Day, RecordSerializer
from utilitybo.api.views import OperationRoute, Records, creation
from utilitybo.periods import Period
from utilitybo.roles import CONTRACT_TERMS


def _serializer(record: type[Model], *leaving_out: str) -> type[RecordSerializer]:
    meta = type("Meta", (), {"model": record, "exclude": list(leaving_out)})
    return type(f"{record.__name__}Serializer", (RecordSerializer,), {"Meta": meta})


class OwnRecords(Records):
    """Staff see all of these. A supplier's key sees its own, found by `owner`."""

    owner = "supplier"
    open_to_suppliers: Sequence[str] = ("list", "retrieve")

    def _is_supplier(self) -> bool:
        return not self.user.has_perm("transport.view_supplier")

    @property
    def permissions(self) -> dict[str, str]:
        return (
            dict.fromkeys(
                self.open_to_suppliers, "transport.nominate" if self._is_supplier() else "transport.view_supplier"
            )
            | self.staff_permissions
        )

    staff_permissions: dict[str, str] = {}

    def get_queryset(self) -> Any:
        records = super().get_queryset()
        return records.filter(**{f"{self.owner}__login": self.user.pk}) if self._is_supplier() else records


class Suppliers(Records):
    queryset = Supplier.objects.select_related("utility")
    serializer_class = _serializer(Supplier, "login")
    create = creation(suppliers.add_supplier, inputs.SupplierInput)
    terms = OperationRoute(suppliers.change_terms, inputs.TermsInput)
    pools = OperationRoute(suppliers.add_pool, inputs.PoolInput)
    suspend = OperationRoute(suppliers.suspend_supplier, Reason)
    reinstate = OperationRoute(suppliers.reinstate_supplier)
    end = OperationRoute(suppliers.end_supplier, inputs.OneMonthInput)


class DaySerializer(serializers.Serializer[Any]):
    day = Day()
    addq = Amount()
    nominated = Amount(allow_null=True)
    delivered = Amount(allow_null=True)
    consumed = Amount()


class Pools(OwnRecords):
    queryset = Pool.objects.select_related("utility")
    serializer_class = _serializer(Pool)
    open_to_suppliers = ("list", "retrieve", "month")
    staff_permissions = {
        "nominate": "transport.nominate",
        "days": "transport.add_poolday",
        "enrol": "transport.add_enrolment",
    }
    nominate = OperationRoute(days.nominate, inputs.NominationInput)
    enrol = OperationRoute(suppliers.enrol, inputs.EnrolInput)
    days = OperationRoute(days.record_days, inputs.FiguresInput)

    @extend_schema(parameters=[inputs.OneMonthInput], responses=DaySerializer(many=True))
    @action(detail=True, pagination_class=None)
    def month(self, request: Request, pk: str) -> Response:
        """Each day's therms, with the ADDQ that must be delivered."""
        pool, month = (
            self.get_object(),
            Period.month_of(self.valid(inputs.OneMonthInput, request.query_params)["month"]),
        )
        return Response(DaySerializer(pool_month(pool, month), many=True).data)


class Enrolments(OwnRecords):
    queryset = Enrolment.objects.select_related("pool")
    serializer_class = _serializer(Enrolment)
    filterset_fields = ["pool", "account"]
    owner = "pool__supplier"
    adjust = OperationRoute(suppliers.adjust_enrolment, inputs.MeteringInput)
    end = OperationRoute(suppliers.end_enrolment, inputs.EndEnrolmentInput)


class IndexPrices(Records):
    queryset = IndexPrice.objects.select_related("utility")
    serializer_class = _serializer(IndexPrice)
    create = creation(days.record_price, inputs.PriceInput)


class CashoutPrices(Records):
    queryset = MonthPrices.objects.select_related("utility")
    serializer_class = _serializer(MonthPrices)
    create = creation(days.set_month_prices, inputs.MonthPricesInput)


class Declarations(Records):
    queryset = Declaration.objects.select_related("utility")
    serializer_class = _serializer(Declaration)
    create = creation(days.declare_day, inputs.DeclarationInput)
    withdraw = OperationRoute(days.withdraw)


class PipelineCharges(Records):
    queryset = PipelineCharge.objects.select_related("utility")
    serializer_class = _serializer(PipelineCharge)
    create = creation(days.record_pipeline_charge, inputs.PipelineChargeInput)
    withdraw = OperationRoute(days.withdraw)


class OffSystemSales(Records):
    queryset = OffSystemSale.objects.select_related("utility")
    serializer_class = _serializer(OffSystemSale)
    create = creation(days.sell_off_system, inputs.SaleInput)
    withdraw = OperationRoute(days.withdraw)

    def get_queryset(self) -> Any:
        records = super().get_queryset()
        return records if self.user.has_perm(CONTRACT_TERMS) else records.none()


class Settlements(Records):
    queryset = Settlement.objects.select_related("utility", "settled_by")
    serializer_class = _serializer(Settlement)
    filterset_fields = ["status"]
    create = creation(settling.settle_month, inputs.UtilityMonthInput)


class SupplierStatements(OwnRecords):
    queryset = SupplierStatement.objects.all()
    serializer_class = _serializer(SupplierStatement, "charges", "customers")
    filterset_fields = ["supplier", "settlement"]
    open_to_suppliers = ("list", "retrieve", "pdf")
    staff_permissions = {"allocate": "transport.add_settlement"}
    allocate = OperationRoute(settling.allocate_unpaid)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return statement_response(self.get_object(), request.user)


class Capacities(Records):
    queryset = Capacity.objects.select_related("utility")
    serializer_class = _serializer(Capacity)
    create = creation(capacity.set_capacity, inputs.CapacityInput)


class ReleaseSerializer(RecordSerializer):
    month = serializers.DateField(source="capacity.month")

    class Meta:
        model = Release
        fields = "__all__"


class Releases(OwnRecords):
    queryset = Release.objects.select_related("capacity")
    serializer_class = ReleaseSerializer
    recall = OperationRoute(capacity.recall_capacity, Reason)


class Curtailments(Records):
    queryset = Curtailment.objects.select_related("utility", "ordered_by")
    serializer_class = _serializer(Curtailment)
    create = creation(curtailing.plan_curtailment, inputs.CurtailmentInput)
    order = OperationRoute(curtailing.order_curtailment)
    charge = OperationRoute(curtailing.charge_overuse)


class CurtailedAccounts(Records):
    queryset = Curtailed.objects.all()
    serializer_class = _serializer(Curtailed)
    filterset_fields = ["curtailment"]


class ServicePriorities(Records):
    queryset = ServicePriority.objects.all()
    serializer_class = _serializer(ServicePriority)
    create = creation(curtailing.set_priority, inputs.PriorityInput)


ROUTES = {
    "suppliers": Suppliers,
    "pools": Pools,
    "enrolments": Enrolments,
    "index-prices": IndexPrices,
    "cashout-prices": CashoutPrices,
    "declared-days": Declarations,
    "pipeline-charges": PipelineCharges,
    "off-system-sales": OffSystemSales,
    "settlements": Settlements,
    "supplier-statements": SupplierStatements,
    "capacity": Capacities,
    "capacity-releases": Releases,
    "curtailments": Curtailments,
    "curtailed-accounts": CurtailedAccounts,
    "service-priorities": ServicePriorities,
}
