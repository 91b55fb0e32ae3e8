from rest_framework import serializers

from utilitybo.api.fields import Text
from utilitybo.api.views import Input


class ReadCorrectionInput(Input):
    reading = serializers.IntegerField(label="The right reading", min_value=0)
    reason = Text(200)
