from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PositionsConfig(AppConfig):
    name = "positions"
    verbose_name = _("Positions and cash")

    def ready(self) -> None:
        from positions.amendments import keep_used_close
        from positions.exercise_checks import keep_held_exercise_terms
        from series.closing_prices import replacing_close
        from series.models.products import changing_exercise_terms

        replacing_close.connect(keep_used_close)
        changing_exercise_terms.connect(keep_held_exercise_terms)
