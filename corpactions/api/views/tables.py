"""Delivering a table, such as the evening's positions."""

from dataclasses import replace
from typing import Any

from drf_spectacular.utils import extend_schema_view
from rest_framework import serializers

from backoffice.actors import Actor
from backoffice.api.authentication import IsApiLoader
from backoffice.api.fields import Whole
from backoffice.api.parameters import Parameter, choice_parameter, day_parameter, number_parameter
from backoffice.tables.sources import MOST_BYTES
from corpactions.api.views.files import FileView, takes_a_file
from corpactions.files.arrivals import receive_table
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.originals import Original
from corpactions.tasks import queue_upload
from series.closing_prices import LONGEST_VENDOR
from series.files.kind import EXERCISE_ANSWERS, Load


class TableDeliverySerializer(serializers.Serializer[Any]):
    id = Whole(help_text="The number under which staff find the file among the uploads.")
    sha256 = serializers.CharField(help_text="Of the file as it is stored.")


@extend_schema_view(
    post=takes_a_file("tables_create", TableDeliverySerializer, "The file only repeats an earlier one.")
)
class TablesView(FileView):
    """Stores a table. A clean one is then loaded, and any other waits for a person. It needs the role api-loader."""

    permission_classes = [IsApiLoader]
    most_bytes = MOST_BYTES
    too_large = f"The file is larger than {MOST_BYTES // 10**6:,} MB. Split it."

    def accepted_parameters(self) -> dict[str, Parameter]:
        return super().accepted_parameters() | {
            "kind": choice_parameter(list(FILE_KINDS), "Without it, the file's headings must tell the kind."),
            "date": day_parameter("The day that the file is for. A file with other dates is refused."),
            "rows": number_parameter("The number of rows that it should have. A file that was cut is refused."),
            "exercises": choice_parameter(list(EXERCISE_ANSWERS), "Whether positions are net of the day's exercises."),
        }

    def store(self, sender: Actor, original: Original, query: dict[str, Any]) -> tuple[Any, bool]:
        is_net = EXERCISE_ANSWERS.get(query.get("exercises", ""))
        # A sender that could name its source could agree with itself about a closing price.
        vendor = sender.name[:LONGEST_VENDOR]
        load = Load(query.get("date"), rows=query.get("rows"), vendor=vendor, includes_exercises=is_net)
        name = "".join(filter(str.isprintable, original.name)) or query.get("kind", "table")
        upload, is_new = receive_table(sender, replace(original, name=name), query.get("kind", ""), load)
        queue_upload(upload.pk)  # even a repeated one: its first task may have been lost
        return TableDeliverySerializer(upload).data, is_new
