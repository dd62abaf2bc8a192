"""The exchange's result posts, and where they differ from the book."""

from django.contrib.auth.models import User
from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import different_people
from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import Fact, HasPage
from corpactions.models.actions import CorporateAction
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


class ResultBreak(Fact, KeepsWording):
    """A figure on which a post and the book differ. It is open while it has no acceptance."""

    post = models.ForeignKey(ResultPost, PROTECT, verbose_name=_("post"), related_name="breaks")
    line = models.PositiveIntegerField(_("line"))
    subject = models.TextField(_("subject"))
    theirs = models.TextField(_("the post"))
    ours = models.TextField(_("the book"))

    class Meta(Fact.Meta):
        verbose_name = _("break")
        verbose_name_plural = _("breaks")
        permissions = [("approve_resultbreak", "Can accept break")]

    def __str__(self) -> str:
        sides = {"theirs": self.theirs, "ours": self.ours}
        return Message("{subject}: the post has {theirs}, the book {ours}", subject=self.subject, **sides)


class BreakAcceptance(Fact):
    result_break = models.OneToOneField(ResultBreak, PROTECT, verbose_name=_("result break"), related_name="acceptance")
    # A copy of the post's, because a constraint sees only its own row.
    entered_by = models.ForeignKey(User, PROTECT, verbose_name=_("entered by"), related_name="+")
    accepted_by = models.ForeignKey(User, PROTECT, verbose_name=_("accepted by"), related_name="+")
    reason = models.TextField(_("reason"))

    class Meta(Fact.Meta):
        verbose_name = _("break acceptance")
        verbose_name_plural = _("break acceptances")
        constraints = [
            different_people("break_four_eyes", "accepted_by", "entered_by"),
            models.CheckConstraint(name="break_accepted_with_reason", condition=~models.Q(reason="")),
        ]

    def __str__(self) -> str:
        return Message("acceptance of {result_break}", result_break=self.result_break)
