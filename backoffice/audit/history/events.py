"""What the history calls the values in an audit entry."""

from django.utils.translation import gettext_lazy as _

# Any other name is looked up with spaces for its underscores; see tools/catalogue/looked_up.txt.
WORDS = {
    "interest_rate_percent": _("interest rate in percent"),
    "r_factor": _("R-factor"),
    "run_off": _("in run-off"),
    "sha256": _("SHA-256"),
    "shares_complete": _("shares with complete positions"),
    "shares_incomplete": _("shares with incomplete positions"),
}
