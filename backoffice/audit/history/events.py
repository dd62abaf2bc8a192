"""What the history calls the values in an audit entry."""

from django.utils.translation import gettext_lazy

# Names in entries that are no model's field.
WORDS = {
    "address": gettext_lazy("address"),
    "doubts": gettext_lazy("doubts"),
    "entries": gettext_lazy("entries"),
    "expires_at": gettext_lazy("expires at"),
    "failed_attempts": gettext_lazy("failed attempts"),
    "interest_rate_percent": gettext_lazy("interest rate in percent"),
    "last_entry": gettext_lazy("last entry"),
    "months": gettext_lazy("months"),
    "new_shares": gettext_lazy("new shares"),
    "no_open_interest": gettext_lazy("no open interest"),
    "not_listed": gettext_lazy("not listed"),
    "old_shares": gettext_lazy("old shares"),
    "orders_deleted": gettext_lazy("orders deleted"),
    "payments": gettext_lazy("payments"),
    "payments_offset": gettext_lazy("payments offset"),
    "positions_closed": gettext_lazy("positions closed"),
    "positions_reopened": gettext_lazy("positions reopened"),
    "r_factor": gettext_lazy("R-factor"),
    "reference_prices": gettext_lazy("reference prices"),
    "refusal": gettext_lazy("refusal"),
    "run_off": gettext_lazy("in run-off"),
    "series_restored": gettext_lazy("series restored"),
    "series_withdrawn": gettext_lazy("series withdrawn"),
    "sha256": gettext_lazy("SHA-256"),
    "shares_complete": gettext_lazy("shares with complete positions"),
    "shares_incomplete": gettext_lazy("shares with incomplete positions"),
    "token": gettext_lazy("token"),
}
