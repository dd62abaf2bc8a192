"""An action's run, the adjustment that it made, and the undoing of that adjustment."""

from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import PROTECT
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import positive, shape
from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import Fact
from backoffice.values import PRICE
from corpactions.models.actions import CorporateAction
from corpactions.rules.rulebooks import FIRST_EDITION
from series.models import ClosingPrice


class Run(KeepsWording):
    """The job of applying an approved action. Tasks only wake it; this row says where it stands."""

    class State(models.TextChoices):
        SCHEDULED = "scheduled", _("Scheduled")
        WAITING = "waiting", _("Waiting")
        FAILED = "failed", _("Failed")
        APPLIED = "applied", _("Applied")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    action = models.OneToOneField(
        CorporateAction, PROTECT, verbose_name=_("action"), primary_key=True, related_name="run"
    )
    state = models.CharField(_("state"), max_length=10, choices=State)
    message = models.TextField(_("message"), blank=True)
    log = models.JSONField(_("log"), default=list)

    class Meta:
        verbose_name = _("run")
        verbose_name_plural = _("runs")
        default_permissions = ["view"]

    def __str__(self) -> str:
        return Message("run of {action}", action=self.action)

    def move_to(self, state: State, message: str) -> bool:
        """Returns False if the run was there already, so that retries leave no trail of repeats."""
        if (self.state, self.message) == (state, message):
            return False
        self.state, self.message = state, message
        self.log.append({"at": f"{timezone.localtime():%Y-%m-%d %H:%M:%S}", "state": state, "message": message})
        self.save()
        return True


class Adjustment(Fact):
    """An action's one application, with all that is needed to calculate it again."""

    action = models.OneToOneField(CorporateAction, PROTECT, verbose_name=_("action"), related_name="adjustment")
    rulebook = models.CharField(_("rulebook"), max_length=20)
    closing_price = models.ForeignKey(
        ClosingPrice, PROTECT, verbose_name=_("closing price"), null=True, blank=True, related_name="+"
    )
    r_factor = models.DecimalField(_("R-factor"), null=True, blank=True, **shape(PRICE))
    inputs = models.JSONField(_("inputs"), help_text=_("The action in the form of action.json."))
    products = models.JSONField(
        _("products"), help_text=_("By code: id, rounding, open interest, basket weight and outcome.")
    )

    class Meta(Fact.Meta):
        verbose_name = _("adjustment")
        verbose_name_plural = _("adjustments")
        constraints = [positive("adjustment_r_positive", "r_factor")]

    def __str__(self) -> str:
        return Message("adjustment for {action}", action=self.action)

    @property
    def price(self) -> Decimal | None:
        return self.closing_price.price if self.closing_price else None

    @property
    def product_ids(self) -> list[int]:
        return list(self.codes)

    def traits_of(self, code: str) -> dict[str, Any]:
        """How the run found this product, as arguments for `rules.Series`."""
        then = self.products[code]
        traits = {name: then[name] for name in ("strike_decimals", "price_decimals", "follows_share")}
        traits["is_european"] = then.get("is_european", False)
        if "cum_basket_weight" in then:
            traits["cum_basket_weight"] = Decimal(then["cum_basket_weight"])
        return traits | {"basket_weight": Decimal(then["basket_weight"]) if then["basket_weight"] else None}

    @property
    def action_json(self) -> dict[str, Any]:
        """The inputs, with the edition of the rules that it ran under. The first did not store its number."""
        return {"edition": FIRST_EDITION, **self.inputs}

    def r_factor_of(self, code: str) -> Decimal | None:
        return self.r_factors.get(code, self.r_factor)

    @property
    def r_factors(self) -> dict[str, Decimal | None]:
        """By code, for the products that did not take the action's R."""
        own = {code: then["r_factor"] for code, then in self.products.items() if "r_factor" in then}
        return {code: Decimal(factor) if factor else None for code, factor in own.items()}

    @property
    def codes(self) -> dict[int, str]:
        """By id, the codes that the run found its products under."""
        return {then["id"]: code for code, then in self.products.items()}

    @property
    def listed_anew(self) -> list[int]:
        """The ids of the products that it turned into baskets, and that get a plain successor."""
        return [then["id"] for then in self.products.values() if then.get("is_listed_anew")]

    @property
    def outcomes(self) -> dict[str, str]:
        return {code: product["outcome"] for code, product in self.products.items()}


class Revocation(Fact):
    """That an adjustment was undone, by a reversal or a correction. The rows that undo it share its operation."""

    adjustment = models.OneToOneField(Adjustment, PROTECT, verbose_name=_("adjustment"), related_name="revocation")

    class Meta(Fact.Meta):
        verbose_name = _("revocation")
        verbose_name_plural = _("revocations")

    def __str__(self) -> str:
        return Message("revocation of the {adjustment}", adjustment=self.adjustment)
