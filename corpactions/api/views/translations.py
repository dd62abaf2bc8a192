"""Translating series keys in bulk."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from backoffice.api.fields import Figure, Whole
from backoffice.api.parameters import day_parameter
from corpactions.api.translating import TranslationOutcome, translate
from corpactions.api.views.base import BookView
from corpactions.api.views.filters import KNOWN_AT
from corpactions.api.views.products import HELD

MOST_KEYS = 10_000


class KeysSerializer(serializers.Serializer[Any]):
    keys = serializers.ListField(child=serializers.CharField(allow_blank=True), max_length=MOST_KEYS)


class CandidateSerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField([each.value for each in TranslationOutcome])
    detail = serializers.CharField(help_text="The outcome as a sentence.")
    contract = Whole(allow_null=True)
    new_key = serializers.CharField(allow_null=True, help_text="On `to_date`, or the last that it had.")
    contract_size = Figure(4, allow_null=True)
    held = serializers.BooleanField(help_text=HELD)


class TranslationSerializer(CandidateSerializer):
    key = serializers.CharField(help_text="As it was sent.")
    candidates = CandidateSerializer(many=True, help_text="If it is ambiguous: one for each contract, oldest first.")


class TranslationsSerializer(serializers.Serializer[Any]):
    from_date = serializers.DateField()
    to_date = serializers.DateField()
    results = TranslationSerializer(many=True)


class TranslationsView(BookView):
    """What series keys of one day are called on another. It changes nothing: POST only carries the keys."""

    parameters = {
        "from_date": day_parameter("The day that the keys are from.", required=True),
        "to_date": day_parameter("The day whose keys are wanted. The business date unless it is given."),
        **KNOWN_AT,
    }

    @extend_schema(operation_id="translations_create", request=KeysSerializer, responses=TranslationsSerializer)
    def post(self, request: Request) -> Response:
        dates = {"from_date": self.query["from_date"], "to_date": self.query.get("to_date", self.day)}
        return Response(TranslationsSerializer({**dates, "results": translate(_keys(request), **dates)}).data)


def _keys(request: Request) -> list[str]:
    """A key that cannot be read gets an answer of its own, so only the shape of the body is checked here."""
    advice = 'Send JSON such as {"keys": ["HOT 2015-06-19 C 64.00 v0"]}, and the dates as query parameters.'
    try:
        body: object = request.data
    except (ParseError, RecursionError):
        raise ValidationError({"keys": [f"The body cannot be read. {advice}"]}) from None
    keys = body["keys"] if isinstance(body, dict) and set(body) == {"keys"} else None
    if not isinstance(keys, list) or not all(isinstance(key, str) for key in keys):
        raise ValidationError({"keys": [advice]})
    if len(keys) > MOST_KEYS:
        raise ValidationError({"keys": [f"Send at most {MOST_KEYS} keys at once, not {len(keys)}."]})
    return [key.encode(errors="replace").decode() for key in keys]  # JSON can hold half a character
