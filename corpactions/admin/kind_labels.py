"""What the screens call each kind of table."""

from django.utils.translation import gettext_lazy as _

KIND_LABELS = {
    "products": _("Products"),
    "series": _("Series"),
    "positions": _("Positions"),
    "orders": _("Orders"),
    "prices": _("Settlement prices"),
    "closing-prices": _("Closing prices"),
    "open-interest": _("Open interest"),
}
