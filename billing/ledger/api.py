"""The journal's route."""

from django_filters import FilterSet
from rest_framework import serializers

from billing.ledger.models import Entry, Posting
from tariffs.api.fields import utility_filter
from tariffs.inputs import UtilityCode
from utilitybo.api.fields import IdFilter
from utilitybo.api.views import Records


class PostingSerializer(serializers.ModelSerializer[Posting]):
    class Meta:
        model = Posting
        fields = ["debit", "credit", "amount"]


class EntrySerializer(serializers.ModelSerializer[Entry]):
    utility = UtilityCode(read_only=True)
    postings = PostingSerializer(many=True)

    class Meta:
        model = Entry
        fields = [
            "id",
            "utility",
            "account",
            "date",
            "kind",
            "description",
            "amount",
            "reverses",
            "created_at",
            "postings",
        ]


class EntryFilter(FilterSet):
    utility = utility_filter()
    account = IdFilter()

    class Meta:
        model = Entry
        fields = {"kind": ["exact"], "date": ["gte", "lte"]}


class Entries(Records):
    """The journal. `amount` is the change in the account's balance."""

    queryset = Entry.objects.select_related("utility").prefetch_related("postings")
    serializer_class = EntrySerializer
    filterset_class = EntryFilter
    updated_fields = ["created_at"]


ROUTES = {"entries": Entries}
