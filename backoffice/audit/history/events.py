"""What the history calls the values in an audit entry."""

from django.utils.translation import gettext_lazy

# Any other name is looked up with spaces for its underscores; see tools/catalogue/looked_up.txt.
WORDS = {
    "added": gettext_lazy("added"),
    "adjusted": gettext_lazy("adjusted"),
    "closed": gettext_lazy("closed"),
    "converted": gettext_lazy("converted"),
    "deliverable": gettext_lazy("deliverable"),
    "dividend_future": gettext_lazy("dividend future"),
    "interest_rate_percent": gettext_lazy("interest rate in percent"),
    "not_listed": gettext_lazy("not listed"),
    "option": gettext_lazy("option"),
    "r_factor": gettext_lazy("R-factor"),
    "repackaged": gettext_lazy("repackaged"),
    "run_off": gettext_lazy("in run-off"),
    "series_withdrawn": gettext_lazy("series withdrawn"),
    "sha256": gettext_lazy("SHA-256"),
    "shares_complete": gettext_lazy("shares with complete positions"),
    "shares_incomplete": gettext_lazy("shares with incomplete positions"),
    "stock_future": gettext_lazy("stock future"),
    "total_return_future": gettext_lazy("total return future"),
    "tracking_future": gettext_lazy("tracking future"),
    "unchanged": gettext_lazy("unchanged"),
}
