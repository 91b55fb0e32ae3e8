from typing import Any

from django.db.models import Q
from rest_framework import serializers

from accounts.api.fields import AccountFilter, AccountId, AccountInput
from billing.arrears.models import Arrangement, Contact, Incident, Lateness, Notice, Protection, Referral
from billing.arrears.operations import debts, safeguards
from billing.arrears.operations.late import waive_late_charge
from billing.arrears.operations.notices import issue_notice
from tariffs.api.fields import UtilityCode, utility_filter
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Amount, Day, Moment
from utilitybo.api.views import OperationRoute, Records, creation


class LatenessSerializer(serializers.ModelSerializer[Lateness]):
    class Meta:
        model = Lateness
        fields = ["id", "account", "bill", "date", "unpaid", "base", "charge", "waiver_reason"]


class LateBills(Records):
    """Bills that were not paid in time. `charge` is the late charge's entry."""

    queryset = Lateness.objects.filter(Q(unpaid__gt=0) | Q(base__gt=0))
    serializer_class = LatenessSerializer
    filterset_class = AccountFilter

    waive = OperationRoute(waive_late_charge, Reason)


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    class Meta:
        model = Notice
        fields = ["id", "account", "date", "amount", "earliest", "letter", "extension", "listed_on", "cleared_on"]


class NoticeInput(Input):
    account = AccountId()


class Notices(Records):
    queryset = Notice.objects.all()
    serializer_class = NoticeSerializer
    filterset_class = AccountFilter

    create = creation(issue_notice, NoticeInput)


class ProtectionSerializer(serializers.ModelSerializer[Protection]):
    utility = UtilityCode(read_only=True)

    class Meta:
        model = Protection
        fields = ["id", "utility", "account", "kind", "starts", "ends", "amount", "note"]


class ProtectionInput(Input):
    kind = serializers.ChoiceField(Protection.Kind.choices)
    account = AccountId(required=False)
    utility = UtilityCode(required=False, help_text="For a weather hold, in place of an account")
    note = serializers.CharField(max_length=200)
    starts = Day(required=False, source="day")
    ends = Day(required=False)
    amount = Amount(required=False, help_text="The part in dispute, if not all")

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        needed, barred = ("utility", {"account", "amount"}) if given["kind"] == "weather" else ("account", {"utility"})
        if needed not in given or barred & given.keys():
            raise serializers.ValidationError({needed: [f"Give this, and no {' or '.join(sorted(barred))}."]})
        return given


def _protect(*, kind: str, day: Any, **given: Any) -> Protection:
    if kind == Protection.Kind.WEATHER:
        return safeguards.hold_for_weather(day=day, **given)
    return safeguards.protect_account(kind=kind, day=day, **given)


class ProtectionFilter(AccountFilter):
    utility = utility_filter()


class Protections(Records):
    """Disputes, medically essential service, and weather holds."""

    queryset = Protection.objects.select_related("utility")
    serializer_class = ProtectionSerializer
    filterset_class = ProtectionFilter

    create = creation(_protect, ProtectionInput)
    lift = OperationRoute(safeguards.lift_protection, Reason)


class ContactSerializer(serializers.ModelSerializer[Contact]):
    class Meta:
        model = Contact
        fields = ["id", "account", "at", "how", "reached", "note"]


class ContactInput(NoticeInput):
    at = Moment()
    how = serializers.ChoiceField(Contact.How.choices)
    reached = serializers.BooleanField()
    note = serializers.CharField(max_length=300, default="", allow_blank=True)


class Contacts(Records):
    queryset = Contact.objects.all()
    serializer_class = ContactSerializer
    filterset_class = AccountFilter

    create = creation(safeguards.record_contact, ContactInput)


class ArrangementSerializer(serializers.ModelSerializer[Arrangement]):
    class Meta:
        model = Arrangement
        fields = ["id", "account", "amount", "instalments", "first_due", "starts", "ends", "note"]


class ArrangementInput(NoticeInput):
    instalments = serializers.IntegerField()
    first_due = Day()
    note = serializers.CharField(max_length=200, default="", allow_blank=True)


class Arrangements(Records):
    queryset = Arrangement.objects.all()
    serializer_class = ArrangementSerializer
    filterset_class = AccountFilter

    create = creation(safeguards.arrange_payments, ArrangementInput)
    cancel = OperationRoute(safeguards.cancel_arrangement, Reason)


class IncidentSerializer(serializers.ModelSerializer[Incident]):
    class Meta:
        model = Incident
        fields = ["id", "account", "kind", "date", "note", "withdrawn"]


class IncidentInput(AccountInput):
    kind = serializers.ChoiceField(Incident._meta.get_field("kind").choices or [])
    note = serializers.CharField(max_length=200, default="", allow_blank=True)


class Incidents(Records):
    """Marks on a payment record, such as tampering."""

    queryset = Incident.objects.all()
    serializer_class = IncidentSerializer
    filterset_class = AccountFilter

    create = creation(safeguards.record_incident, IncidentInput)
    withdraw = OperationRoute(safeguards.withdraw_incident, Reason)


class ReferralSerializer(serializers.ModelSerializer[Referral]):
    class Meta:
        model = Referral
        fields = ["id", "account", "agency", "date", "amount", "fee"]


class ReferralInput(AccountInput):
    agency = serializers.CharField(max_length=100)
    fee = Amount(required=False)


class Referrals(Records):
    queryset = Referral.objects.all()
    serializer_class = ReferralSerializer
    filterset_class = AccountFilter

    create = creation(debts.refer_to_agency, ReferralInput)


ROUTES: dict[str, Any] = {
    "late-bills": LateBills,
    "notices": Notices,
    "protections": Protections,
    "contacts": Contacts,
    "arrangements": Arrangements,
    "incidents": Incidents,
    "referrals": Referrals,
}
