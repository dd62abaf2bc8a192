"""Delivering a notice to the inbox."""

from typing import Any

from drf_spectacular.utils import extend_schema_view
from rest_framework import serializers

from backoffice.actors import Actor
from backoffice.api.authentication import IsApiSender
from backoffice.api.fields import Whole
from corpactions.api.views.files import FileView, takes_a_file
from corpactions.files.originals import Original
from corpactions.inbox.receiving import receive
from corpactions.models import InboxDelivery, Source
from corpactions.notices.documents import LARGEST_FILE
from corpactions.tasks import queue_delivery


class InboxDeliverySerializer(serializers.Serializer[Any]):
    id = Whole(help_text="The same file always gets the same id.")
    sha256 = serializers.CharField(help_text="Of the file as it is stored.")


@extend_schema_view(
    post=takes_a_file("inbox_create", InboxDeliverySerializer, "The inbox had these bytes already. Nothing was added.")
)
class InboxView(FileView):
    """Stores a file of notices, which is read and sorted afterwards. It needs the role api-sender, not api-client."""

    permission_classes = [IsApiSender]
    most_bytes = LARGEST_FILE
    too_large = f"The file is larger than {LARGEST_FILE // 10**6} MB, which is no notice."

    def store(self, sender: Actor, original: Original, query: dict[str, Any]) -> tuple[Any, bool]:
        # With no source at all, the sorting would believe what the text says about its author.
        source = Source.of_sender(sender.name) or Source.objects.get(standard=Source.Standard.OTHER)
        content = original.path.read_bytes()
        delivery, is_new = receive(sender, content, original.name, InboxDelivery.Channel.API, sender.name, source)
        if is_new:
            queue_delivery(delivery.pk)
        return InboxDeliverySerializer(delivery).data, is_new
