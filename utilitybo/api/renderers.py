"""The API's JSON."""

from decimal import Decimal
from typing import Any

from rest_framework.renderers import JSONRenderer
from rest_framework.utils.encoders import JSONEncoder


class _Encoder(JSONEncoder):
    def default(self, value: Any) -> Any:
        return f"{value:f}" if isinstance(value, Decimal) else super().default(value)


class ExactJSONRenderer(JSONRenderer):
    """Writes every decimal as a string, even one that no serializer field handled."""

    encoder_class = _Encoder
