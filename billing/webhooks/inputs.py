"""What adding a webhook asks for."""

from functools import partial

from django import forms
from rest_framework import serializers

from billing.webhooks.models import EVENTS
from utilitybo.actions import Input


class WebhookInput(Input):
    url = serializers.URLField(
        label="Address",
        max_length=500,
        style={"form_field": partial(forms.URLField, max_length=500, assume_scheme="https")},
    )
    events = serializers.MultipleChoiceField(choices=EVENTS, allow_empty=False)
