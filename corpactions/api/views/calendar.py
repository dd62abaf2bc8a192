"""The days on which the exchange or a home market is closed."""

from corpactions.api.records.reference import ClosedDaySerializer
from corpactions.api.views.base import BookViewSet
from series.models import ClosedDay


class ClosedDayViewSet(BookViewSet):
    """The closures beyond weekends and the exchange's standing holidays."""

    serializer_class = ClosedDaySerializer
    queryset = ClosedDay.objects.all()
