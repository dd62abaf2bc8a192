from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PositionsConfig(AppConfig):
    name = "positions"
    verbose_name = _("Positions and cash")

    def ready(self) -> None:
        from positions.amendments import keep_used_close
        from series.closing_prices import replacing_close

        replacing_close.connect(keep_used_close)
