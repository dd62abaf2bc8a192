"""The routes under /api/v1/."""

from rest_framework.routers import DefaultRouter

from corpactions.api import ActionViewSet
from positions.api import PositionViewSet
from series.api import ProductViewSet, SeriesViewSet

router = DefaultRouter()
router.include_format_suffixes = False
router.register("products", ProductViewSet, "product")
router.register("series", SeriesViewSet, "series")
router.register("actions", ActionViewSet, "action")
router.register("positions", PositionViewSet, "position")

urlpatterns = router.urls
