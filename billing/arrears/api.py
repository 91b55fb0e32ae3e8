"""The routes of late bills, notices, protections, contacts, arrangements, incidents and referrals."""

from typing import Any

from django.db.models import Q
from rest_framework import serializers

from accounts.api.fields import AccountFilter
from billing.arrears import actions
from billing.arrears.models import Arrangement, Contact, Incident, Lateness, Notice, Protection, Referral
from tariffs.api.fields import utility_filter
from tariffs.inputs import UtilityCode
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import Records


class LatenessSerializer(serializers.ModelSerializer[Lateness]):
    class Meta:
        model = Lateness
        fields = ["id", "account", "bill", "date", "unpaid", "base", "charge", "waiver_reason"]


class LateBills(Records):
    """Bills that were not paid in time. `charge` is the late charge's entry."""

    queryset = Lateness.objects.filter(Q(unpaid__gt=0) | Q(base__gt=0))
    serializer_class = LatenessSerializer
    filterset_class = AccountFilter

    waive = RecordRoute(actions.waive_late_charge)


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    class Meta:
        model = Notice
        fields = ["id", "account", "date", "amount", "earliest", "letter", "extension", "listed_on", "cleared_on"]


class Notices(Records):
    queryset = Notice.objects.all()
    serializer_class = NoticeSerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.issue_notice)


class ProtectionSerializer(serializers.ModelSerializer[Protection]):
    utility = UtilityCode(read_only=True)

    class Meta:
        model = Protection
        fields = ["id", "utility", "account", "kind", "starts", "ends", "amount", "note"]


class ProtectionFilter(AccountFilter):
    utility = utility_filter()


class Protections(Records):
    """Disputes, medically essential service, and weather holds."""

    queryset = Protection.objects.select_related("utility")
    serializer_class = ProtectionSerializer
    filterset_class = ProtectionFilter

    create = CreateRoute(actions.add_protection)
    lift = RecordRoute(actions.lift_protection)


class ContactSerializer(serializers.ModelSerializer[Contact]):
    class Meta:
        model = Contact
        fields = ["id", "account", "at", "how", "reached", "note"]


class Contacts(Records):
    queryset = Contact.objects.all()
    serializer_class = ContactSerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.record_contact)


class ArrangementSerializer(serializers.ModelSerializer[Arrangement]):
    class Meta:
        model = Arrangement
        fields = ["id", "account", "amount", "instalments", "first_due", "starts", "ends", "note"]


class Arrangements(Records):
    queryset = Arrangement.objects.all()
    serializer_class = ArrangementSerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.arrange_payments)
    cancel = RecordRoute(actions.cancel_arrangement)


class IncidentSerializer(serializers.ModelSerializer[Incident]):
    class Meta:
        model = Incident
        fields = ["id", "account", "kind", "date", "note", "withdrawn"]


class Incidents(Records):
    """Marks on a credit history, such as tampering."""

    queryset = Incident.objects.all()
    serializer_class = IncidentSerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.record_incident)
    withdraw = RecordRoute(actions.withdraw_incident)


class ReferralSerializer(serializers.ModelSerializer[Referral]):
    class Meta:
        model = Referral
        fields = ["id", "account", "agency", "date", "amount", "fee"]


class Referrals(Records):
    queryset = Referral.objects.all()
    serializer_class = ReferralSerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.refer_to_agency)


ROUTES: dict[str, Any] = {
    "late-bills": LateBills,
    "notices": Notices,
    "protections": Protections,
    "contacts": Contacts,
    "arrangements": Arrangements,
    "incidents": Incidents,
    "referrals": Referrals,
}
