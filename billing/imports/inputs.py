from rest_framework import serializers

from billing.imports.kinds import KINDS
from billing.imports.models import SavedMapping
from tariffs.api.fields import UtilityInput
from utilitybo.api.fields import Text


class MappingInput(UtilityInput):
    name = Text(60, help_text="A name that is in use replaces that mapping.")
    kind = serializers.ChoiceField([(name, kind.title) for name, kind in KINDS.items()])
    shape = serializers.ChoiceField(SavedMapping.Shape.choices, default=SavedMapping.Shape.HEADED.value)
    places = serializers.DictField(
        child=Text(100),
        label="Where each field is",
        required=False,
        help_text=(
            "A header (date=End Date), a column's number (date=3), or characters (date=11-18, amount=19-28 cents)."
        ),
    )
    constants = serializers.DictField(
        child=Text(100), label="Fixed values", required=False, help_text="Such as type=actual"
    )
    date_format = Text(12, required=False, help_text="Only if it is unusual, such as MMDDYY or DD/MM/YYYY.")
    skip_lines = serializers.IntegerField(
        min_value=0, max_value=1000, default=0, help_text="At the top of a file with no header row."
    )
    prefix = Text(10, label="Rows start with", required=False, help_text="Other lines of such a file are passed over.")
