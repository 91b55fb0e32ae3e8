from rest_framework import serializers

from accounts.api.fields import AccountId
from billing.corrections import inputs
from billing.corrections.models import Adjustment, Difference, MeterTest, Rebill
from billing.corrections.operations import adjusting, rebilling, testing
from billing.corrections.queries import visible_lines
from utilitybo.actions import Reason
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.views import OperationRoute, Records, creation

APPROVE = "corrections.approve_adjustment"


class RebillSerializer(RecordSerializer):
    class Meta:
        model = Rebill
        exclude = ["reached"]


class Rebills(Records):
    """Ask for one again until it is `ready`; see its differences; confirm it; and ask again until it is `done`."""

    queryset = Rebill.objects.select_related("utility", "started_by")
    serializer_class = RebillSerializer
    create = creation(rebilling.start_rebill, inputs.RebillInput)
    confirm = OperationRoute(rebilling.confirm_rebill, permission="corrections.add_rebill")
    resume = OperationRoute(rebilling.resume_rebill, permission="corrections.add_rebill")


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
    spread = OperationRoute(rebilling.spread_backbill, permission="arrears.add_arrangement")


class AdjustmentSerializer(RecordSerializer):
    class Meta:
        model = Adjustment
        fields = "__all__"


class NewAdjustmentInput(inputs.AdjustInput):
    account = AccountId()


class Adjustments(Records):
    queryset = Adjustment.objects.select_related("requested_by", "decided_by")
    serializer_class = AdjustmentSerializer
    filterset_fields = ["account", "status"]
    create = creation(adjusting.adjust_account, NewAdjustmentInput)
    approve = OperationRoute(adjusting.approve_adjustment, permission=APPROVE)
    decline = OperationRoute(adjusting.decline_adjustment, Reason, APPROVE)


class MeterTestSerializer(RecordSerializer):
    class Meta:
        model = MeterTest
        fields = "__all__"


class NewTestInput(inputs.TestInput):
    account = AccountId()


class MeterTests(Records):
    queryset = MeterTest.objects.all()
    serializer_class = MeterTestSerializer
    filterset_fields = ["account", "status"]
    create = creation(testing.request_test, NewTestInput)
    result = OperationRoute(testing.record_result, inputs.ResultInput)
    adjust = OperationRoute(testing.adjust_for_meter)
    reopen = OperationRoute(testing.reopen_test)


ROUTES = {"rebills": Rebills, "rebill-differences": Differences, "adjustments": Adjustments, "meter-tests": MeterTests}
