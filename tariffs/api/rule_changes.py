"""The routes of dated changes of rules."""

from django_filters import FilterSet
from rest_framework import serializers

from tariffs import actions
from tariffs.api.fields import utility_filter
from tariffs.inputs import UtilityCode
from tariffs.models import RuleChange
from utilitybo.api.fields import Username
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import Records


class RuleChangeSerializer(serializers.ModelSerializer[RuleChange]):
    utility = UtilityCode(read_only=True)
    proposed_by = Username()
    decided_by = Username()

    class Meta:
        model = RuleChange
        fields = [
            "id",
            "utility",
            "starts",
            "rules",
            "rules_before",
            "withdraws",
            "reason",
            "order_number",
            "status",
            "proposed_by",
            "proposed_at",
            "decided_by",
            "decided_at",
            "decision_note",
        ]


class RuleChangeFilter(FilterSet):
    utility = utility_filter()

    class Meta:
        model = RuleChange
        fields = ["status"]


class RuleChanges(Records):
    """Changes of a utility's rules from a day on, and withdrawals of them. Only approved ones apply."""

    queryset = RuleChange.objects.select_related("utility", "proposed_by", "decided_by")
    serializer_class = RuleChangeSerializer
    filterset_class = RuleChangeFilter

    create = CreateRoute(actions.propose_rule_change)
    approve = RecordRoute(actions.approve_rule_change)
    reject = RecordRoute(actions.reject_rule_change)
    withdraw = RecordRoute(actions.withdraw_rule_change)
