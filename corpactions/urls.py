"""The routes under /api/v1/."""

from django.urls import path, re_path
from rest_framework.routers import Route, SimpleRouter

from backoffice.api.documentation import SchemaView, SwaggerView
from backoffice.api.views import NoSuchRoute
from corpactions.api.views import (
    actions,
    changes,
    holdings,
    inbox,
    index,
    ledger,
    products,
    series,
    tables,
    translations,
)


class Router(SimpleRouter):
    """Each list is also a file."""

    routes = [*SimpleRouter.routes, Route(r"^{prefix}\.csv$", {"get": "csv"}, "{basename}-csv", False, {})]


router = Router()
router.register("underlyings", products.UnderlyingViewSet, "underlying")
router.register("products", products.ProductViewSet, "product")
router.register("series", series.SeriesViewSet, "series")
router.register("series-versions", series.SeriesVersionViewSet, "series-version")
router.register("actions", actions.ActionViewSet, "action")
router.register("settlement-prices", series.SettlementPriceViewSet, "settlement-price")
router.register("closing-prices", series.ClosingPriceViewSet, "closing-price")
router.register("accounts", holdings.AccountViewSet, "account")
router.register("positions", holdings.PositionViewSet, "position")
router.register("position-statements", holdings.PositionStatementViewSet, "position-statement")
router.register("open-interest", holdings.OpenInterestViewSet, "open-interest")
router.register("orders", holdings.OrderViewSet, "order")
router.register("cash-entries", holdings.CashEntryViewSet, "cash-entry")
router.register("exercises", holdings.ExerciseViewSet, "exercise")
router.register("deliveries", ledger.ShareDeliveryViewSet, "delivery")
router.register("journals", ledger.JournalViewSet, "journal")
router.register("journal-lines", ledger.JournalLineViewSet, "journal-line")
router.register("closed-days", index.ClosedDayViewSet, "closed-day")

INDEX = {prefix: f"{basename}-list" for prefix, _, basename in router.registry} | {
    name: f"api-{name}" for name in ("changes", "translations", "status", "schema", "docs")
}

router.register("actions/(?P<id>[0-9]{1,18})/mappings", actions.MappingViewSet, "mapping")

urlpatterns = [
    path("", index.IndexView.as_view(routes=INDEX), name="api-root"),
    *router.urls,
    path("changes/", changes.ChangesView.as_view(), name="api-changes"),
    path("snapshots/<slug:type>.csv", changes.CsvSnapshotView.as_view(), name="api-snapshot-csv"),
    path("snapshots/<slug:type>.jsonl", changes.LinesSnapshotView.as_view(), name="api-snapshot-jsonl"),
    path("translations/", translations.TranslationsView.as_view(), name="api-translations"),
    path("inbox/", inbox.InboxView.as_view(), name="api-inbox"),
    path("tables/", tables.TablesView.as_view(), name="api-tables"),
    re_path(r"^journals/(?P<number>[0-9]{1,9})/posted/\Z", ledger.PostingView.as_view(), name="api-posted"),
    path("status/", index.StatusView.as_view(), name="api-status"),
    path("schema/", SchemaView.as_view(), name="api-schema"),
    path("docs/", SwaggerView.as_view(), name="api-docs"),
    re_path(r"(?:/|\.\w+)\Z", NoSuchRoute.as_view()),  # a path that lacks its last slash is redirected
]
