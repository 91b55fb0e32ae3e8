from rest_framework import serializers

from utilitybo.actions import Input
from utilitybo.api.fields import Text


class ReadCorrectionInput(Input):
    reading = serializers.IntegerField(label="The right reading", min_value=0)
    reason = Text(200)
