from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from billing.imports.inputs import MappingInput
from billing.imports.kinds import KINDS
from billing.imports.mappings import find_mapping, save_mapping, template_of
from billing.imports.models import ImportBatch, SavedMapping
from billing.imports.operations import confirm_upload, download, upload_file
from tariffs.api.fields import UtilityCode, UtilityInput
from utilitybo.actions import Input
from utilitybo.api.fields import RecordSerializer, Username
from utilitybo.api.permissions import allows
from utilitybo.api.views import Records, creation
from utilitybo.tables.downloads import table_download


class ImportSerializer(serializers.ModelSerializer[ImportBatch]):
    utility = UtilityCode(read_only=True)
    created_by = Username()

    def to_representation(self, batch: ImportBatch) -> dict[str, Any]:
        """What quotes the file is only for those who may import its kind."""
        allowed = allows(self.context["request"], KINDS[batch.kind].permission)
        return super().to_representation(batch) | ({} if allowed else {"problems": [], "notes": [], "preview": {}})

    class Meta:
        model = ImportBatch
        fields = [
            *("id", "utility", "kind", "name", "status", "error", "read", "stored", "skipped", "rejected"),
            *("problems", "notes", "preview", "created_by", "created_at"),
        ]


class ConfirmInput(Input):
    skip_bad = serializers.BooleanField(default=False)


class UploadInput(ConfirmInput):
    utility = UtilityCode()
    kind = serializers.ChoiceField(list(KINDS))
    file = serializers.FileField()
    mapping = serializers.CharField(required=False, help_text="The name of a saved mapping.")
    confirmed = serializers.BooleanField(default=False, help_text="Import at once, rather than only checking.")
    map = serializers.ListField(child=serializers.RegexField(r".=."), default=list, help_text="Each FIELD=HEADER")
    set = serializers.ListField(child=serializers.RegexField(r".="), default=list, help_text="Each FIELD=VALUE")


def _check_kind(request: Request, kind: str) -> None:
    if not allows(request, KINDS[kind].permission):
        raise PermissionDenied(f"Your roles, or this key's scopes, do not let you import {kind}.")


class TemplateInput(UtilityInput):
    kind = serializers.ChoiceField(list(KINDS))


class Imports(Records):
    queryset = ImportBatch.objects.select_related("utility", "created_by")
    serializer_class = ImportSerializer
    permissions = {"confirm": "imports.add_importbatch"}

    @extend_schema(request={"multipart/form-data": UploadInput}, responses={202: ImportSerializer})
    def create(self, request: Request) -> Response:
        """Upload a file. Ask for it again until its status is neither `checking` nor `importing`."""
        given = self.valid(UploadInput)
        _check_kind(request, given["kind"])
        if name := given.pop("mapping", ""):
            given["saved_mapping"] = find_mapping(given["utility"], name)
        mapping, constants = (dict(pair.split("=", 1) for pair in given.pop(name)) for name in ("map", "set"))
        return self.answer(upload_file(mapping=mapping, constants=constants, by=self.user, **given), 202)

    @extend_schema(request=ConfirmInput, responses={202: ImportSerializer})
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        _check_kind(request, (batch := self.get_object()).kind)
        return self.answer(confirm_upload(batch=batch, by=self.user, **self.valid(ConfirmInput)), 202)

    @extend_schema(responses={(200, "text/csv"): bytes})
    @action(detail=True)
    def rejects(self, request: Request, pk: str) -> FileResponse:
        """The bad rows, with their causes."""
        _check_kind(request, (batch := self.get_object()).kind)
        return download(batch, rejects=True)

    @extend_schema(parameters=[TemplateInput], responses={(200, "text/csv"): bytes})
    @action(detail=False)
    def template(self, request: Request) -> FileResponse:
        given = self.valid(TemplateInput, request.query_params)
        return table_download(given["kind"], *template_of(**given))


class MappingSerializer(RecordSerializer):
    class Meta:
        model = SavedMapping
        fields = "__all__"


class Mappings(Records):
    queryset = SavedMapping.objects.select_related("utility")
    serializer_class = MappingSerializer
    create = creation(save_mapping, MappingInput)


ROUTES = {"imports": Imports, "import-mappings": Mappings}
