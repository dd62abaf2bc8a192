"""What the book is reconciled with: the exchange's result posts, and reports of positions or series."""

from functools import cached_property

from django.contrib.auth.models import User
from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import Fact, HasPage
from corpactions.models.actions import CorporateAction
from corpactions.models.uploads import Upload
from corpactions.results.findings import Finding, Verdict


class ResultPost(Fact, HasPage, KeepsWording):
    """One part of the exchange's result for an applied action, and how it compared when it was entered."""

    action = models.ForeignKey(CorporateAction, PROTECT, verbose_name=_("action"), related_name="result_posts")
    part = models.PositiveIntegerField(_("part"))
    name = models.CharField(_("name"), max_length=255)
    text = models.TextField(_("text"))
    entered_by = models.ForeignKey(User, PROTECT, verbose_name=_("entered by"), related_name="+")
    outcome = models.JSONField(
        _("outcome"), help_text=_("Verdict, line, subject, the post's figures and ours. Breaks have rows.")
    )

    class Meta:
        verbose_name = _("result post")
        verbose_name_plural = _("result posts")
        default_permissions = ["view", "add"]
        constraints = [models.UniqueConstraint(name="result_post_parts", fields=["action", "part"])]

    def __str__(self) -> str:
        return Message("part {part} of the result for {action}", part=self.part, action=self.action)

    @property
    def findings(self) -> list[Finding]:
        return [Finding(Verdict(verdict), *rest) for verdict, *rest in self.outcome]


class PostWithdrawal(Fact):
    """The post and its breaks no longer count."""

    post = models.OneToOneField(ResultPost, PROTECT, verbose_name=_("post"), related_name="withdrawal")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return Message("withdrawal of {post}", post=self.post)


class BookReport(Fact, HasPage, KeepsWording):
    """Somebody else's positions or series of one day, and how the book compared with them."""

    class Kind(models.TextChoices):
        POSITIONS = "positions", _("Positions")
        SERIES = "series", _("Series")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    business_date = models.DateField(_("business date"))
    source = models.CharField(_("source"), max_length=100)
    name = models.CharField(_("name"), max_length=255, blank=True)
    upload = models.OneToOneField(Upload, PROTECT, verbose_name=_("upload"), null=True, related_name="report")
    entered_by = models.ForeignKey(User, PROTECT, verbose_name=_("entered by"), null=True, related_name="+")
    # The codes that it speaks for. Null stands for all.
    accounts = models.JSONField(_("accounts"), null=True)
    products = models.JSONField(_("products"), null=True)
    matches = models.PositiveIntegerField(_("matches"))
    differences = models.PositiveIntegerField(_("differences"))
    notes = models.JSONField(_("notes"), default=list)

    class Meta:
        verbose_name = _("reconciled report")
        verbose_name_plural = _("reconciled reports")
        default_permissions = ["view", "add"]

    def __str__(self) -> str:
        return Message("report {pk} ({name})", pk=self.pk, name=self.name or self.source)

    @cached_property
    def _covered(self) -> list[frozenset[str] | None]:
        return [None if codes is None else frozenset(codes) for codes in (self.accounts, self.products)]

    def covers(self, account: str, product: str) -> bool:
        accounts, products = self._covered
        return (accounts is None or account in accounts) and (products is None or product in products)
