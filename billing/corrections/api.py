"""The routes of rebills, adjustments and meter tests."""

from django.db.models import F
from rest_framework import serializers

from accounts.models import Correction, OutOfDate
from billing.corrections import actions
from billing.corrections.models import Adjustment, Difference, MeterTest, Rebill
from billing.corrections.queries import visible_lines
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import Records


class CorrectionSerializer(RecordSerializer):
    class Meta:
        model = Correction
        fields = "__all__"


class Corrections(Records):
    """What was put right, why, and by whom."""

    queryset = Correction.objects.select_related("utility", "made_by")
    serializer_class = CorrectionSerializer
    filterset_fields = ["account"]
    updated_fields = ["made_at"]


class OutOfDateSerializer(RecordSerializer):
    class Meta:
        model = OutOfDate
        fields = "__all__"


class OutOfDateAccounts(Records):
    """Accounts that wait for a rebill, by the account's id. `accounts/ID/restate/` brings one up to date."""

    queryset = OutOfDate.objects.annotate(id=F("account"))  # Pages go by `id`.
    serializer_class = OutOfDateSerializer
    filterset_fields = ["holds_billing"]
    updated_fields = ["marked_at"]


class RebillSerializer(RecordSerializer):
    class Meta:
        model = Rebill
        exclude = ["reached"]


class Rebills(Records):
    """Ask for one again until it is `ready`; see its differences; confirm it; and ask again until it is `done`."""

    queryset = Rebill.objects.select_related("utility", "started_by")
    serializer_class = RebillSerializer
    create = CreateRoute(actions.start_rebill)
    confirm = RecordRoute(actions.confirm_rebill)
    resume = RecordRoute(actions.resume_rebill)


class DifferenceSerializer(RecordSerializer):
    lines = serializers.SerializerMethodField(help_text="Each a description, as billed, and as it should be.")

    class Meta:
        model = Difference
        exclude = ["confidential"]

    def get_lines(self, difference: Difference) -> list[list[str]] | None:
        return visible_lines(difference, self.context["request"].user)


class Differences(Records):
    queryset = Difference.objects.all()
    serializer_class = DifferenceSerializer
    filterset_fields = ["rebill"]
    spread = RecordRoute(actions.spread_backbill)


class AdjustmentSerializer(RecordSerializer):
    class Meta:
        model = Adjustment
        fields = "__all__"


class Adjustments(Records):
    queryset = Adjustment.objects.select_related("requested_by", "decided_by")
    serializer_class = AdjustmentSerializer
    filterset_fields = ["account", "status"]
    create = CreateRoute(actions.adjust_account)
    approve = RecordRoute(actions.approve_adjustment)
    decline = RecordRoute(actions.decline_adjustment)


class MeterTestSerializer(RecordSerializer):
    class Meta:
        model = MeterTest
        fields = "__all__"


class MeterTests(Records):
    queryset = MeterTest.objects.all()
    serializer_class = MeterTestSerializer
    filterset_fields = ["account", "status"]
    create = CreateRoute(actions.request_test)
    result = RecordRoute(actions.record_result)
    adjust = RecordRoute(actions.adjust_for_meter)
    reopen = RecordRoute(actions.reopen_test)


ROUTES = {
    "corrections": Corrections,
    "out-of-date": OutOfDateAccounts,
    "rebills": Rebills,
    "rebill-differences": Differences,
    "adjustments": Adjustments,
    "meter-tests": MeterTests,
}
