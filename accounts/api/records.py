from typing import Any

from django.db import transaction
from django.utils import timezone
from django_filters import CharFilter, FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter, AccountInput
from accounts.inputs import ReadCorrectionInput
from accounts.models import Affidavit, Customer, Cycle, Note, Premise, Read, TaxExemption
from accounts.operations import reads
from accounts.operations.agreements import file_certificate
from accounts.operations.notes import add_note
from tariffs.api.fields import Code, UtilityCode, UtilityInput, utility_filter
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Day, IdFilter, RecordSerializer, Text, Username
from utilitybo.api.views import OperationRoute, Records, creation
from utilitybo.roles import CONTRACT_TERMS


class CustomerSerializer(serializers.ModelSerializer[Customer]):
    class Meta:
        model = Customer
        fields = ["id", "name", "email", "phone"]


class Customers(mixins.UpdateModelMixin, Records):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_fields = ["email"]


class PremiseSerializer(serializers.ModelSerializer[Premise]):
    jurisdiction = Code(allow_null=True)

    class Meta:
        model = Premise
        fields = ["id", "address", "city", "state", "zip", "jurisdiction"]


class Premises(mixins.UpdateModelMixin, Records):
    queryset = Premise.objects.select_related("jurisdiction")
    serializer_class = PremiseSerializer
    filterset_fields = ["address", "zip"]


class CycleSerializer(serializers.ModelSerializer[Cycle]):
    utility = UtilityCode()

    class Meta:
        model = Cycle
        fields = ["id", "utility", "code", "name", "read_day"]


class Cycles(mixins.CreateModelMixin, Records):
    queryset = Cycle.objects.select_related("utility")
    serializer_class = CycleSerializer


class ReadSerializer(serializers.ModelSerializer[Read]):
    account = serializers.IntegerField(source="installation.account_id")
    meter = serializers.CharField(source="installation.meter.number")
    entered_by = Username()

    class Meta:
        model = Read
        fields = ["id", "account", "meter", "date", "reading", "type", "status", "doubt", "entered_at", "entered_by"]


class ReadLineInput(Input):
    meter = serializers.CharField(max_length=30)
    date = Day()
    reading = serializers.IntegerField(min_value=0)
    type = serializers.ChoiceField([kind.value for kind in reads.ENTERED_TYPES], default=Read.Type.ACTUAL.value)


class ReadInput(ReadLineInput):
    utility = UtilityCode()


class BulkReadsInput(UtilityInput):
    reads = serializers.ListField(child=ReadLineInput(), min_length=1, max_length=5000)


class ReadFilter(FilterSet):
    utility = utility_filter("installation__account__utility")
    account = IdFilter("installation__account")
    meter = CharFilter("installation__meter__number")

    class Meta:
        model = Read
        fields = {"status": ["exact"], "date": ["gte", "lte"]}


class Reads(Records):
    queryset = Read.objects.select_related("installation__meter", "entered_by")
    serializer_class = ReadSerializer
    filterset_class = ReadFilter
    permissions = {"bulk": "accounts.add_read"}
    correct = OperationRoute(reads.correct_read, ReadCorrectionInput)

    @extend_schema(request=ReadInput)
    def create(self, request: Request) -> Response:
        """Enter a read. It is accepted or held at once; the same read again returns the stored one."""
        given = self.valid(ReadInput)
        utility = given.pop("utility")
        read = reads.record_read(utility=utility, new=reads.NewRead(**given), today=timezone.localdate(), by=self.user)
        return self.answer(read, 201)

    @extend_schema(request=BulkReadsInput, responses={201: ReadSerializer(many=True)}, filters=False)
    @action(detail=False, methods=["post"], pagination_class=None)
    def bulk(self, request: Request) -> Response:
        """Enter many reads. One bad one stores nothing, and each bad one is named."""
        given = self.valid(BulkReadsInput)
        new = [reads.NewRead(**each) for each in given["reads"]]
        ids = reads.record_reads(utility=given["utility"], reads=new, today=timezone.localdate(), by=self.user)
        stored = self.get_queryset().in_bulk(ids)
        return Response(ReadSerializer([stored[pk] for pk in ids], many=True).data, status=201)

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        return self.answer(reads.accept_read(read=self.get_object(), by=self.user, note=self.valid(Reason)["reason"]))

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"])
    def reject(self, request: Request, pk: str) -> Response:
        return self.answer(reads.reject_read(read=self.get_object(), by=self.user, note=self.valid(Reason)["reason"]))


class NoteSerializer(RecordSerializer):
    class Meta:
        model = Note
        fields = "__all__"


class NoteInput(AccountInput):
    text = Text(2000)


class Notes(Records):
    queryset = Note.objects.select_related("written_by")
    serializer_class = NoteSerializer
    filterset_class = AccountFilter
    create = creation(add_note, NoteInput)


class ExemptionSerializer(serializers.ModelSerializer[TaxExemption]):
    class Meta:
        model = TaxExemption
        fields = "__all__"


class AffidavitSerializer(serializers.ModelSerializer[Affidavit]):
    class Meta:
        model = Affidavit
        fields = "__all__"


class Certificates(mixins.CreateModelMixin, mixins.UpdateModelMixin, Records):
    filterset_class = AccountFilter

    @transaction.atomic
    def perform_create(self, serializer: Any) -> None:
        record = serializer.instance or self.get_queryset().model()
        for name, value in serializer.validated_data.items():
            setattr(record, name, value)
        serializer.instance = file_certificate(certificate=record)

    perform_update = perform_create


class Exemptions(Certificates):
    queryset = TaxExemption.objects.all()
    serializer_class = ExemptionSerializer


class Affidavits(Certificates):
    queryset = Affidavit.objects.all()
    serializer_class = AffidavitSerializer
    permissions = dict.fromkeys(("list", "retrieve"), CONTRACT_TERMS)
