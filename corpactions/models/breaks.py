"""Breaks: where a result post or a report differs from the book, and what has become of each."""

from datetime import date
from typing import Any, ClassVar, Self

from django.contrib.auth.models import User
from django.db import models
from django.db.models import PROTECT, F, OuterRef, Prefetch, Q, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import different_people
from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import Fact, FactQuerySet, HasPage
from corpactions.models.actions import CorporateAction
from corpactions.models.reconciliations import BookReport, ResultPost
from series.models import Contract

LATEST_FIRST = ("-report__business_date", "-pk")


class Sides(KeepsWording):
    """What each side had when a post or a report was compared."""

    class Cause(models.TextChoices):
        OTHER_R = "other_r", _("Another R or close")
        OURS_UNADJUSTED = "ours_unadjusted", _("Not adjusted in the book")
        THEIRS_UNADJUSTED = "theirs_unadjusted", _("Not adjusted in the report")
        VERSION = "version", _("Version")
        STRIKE = "strike", _("Strike")
        SIZE = "size", _("Contract size")
        ROUNDING = "rounding", _("Rounding")
        SUSPENSION = "suspension", _("Suspended on one side")
        SWAPPED = "swapped", _("Long and short swapped")
        NETTED = "netted", _("Netted on one side")
        ACCOUNT = "account", _("Wrong account")
        EXERCISE = "exercise", _("Exercise on one side")
        QUANTITY = "quantity", _("Quantity")
        ONLY_OURS = "only_ours", _("Only in the book")
        ONLY_THEIRS = "only_theirs", _("Only in the report")

    line = models.PositiveIntegerField(_("line"))
    theirs = models.TextField(_("the post"))
    ours = models.TextField(_("the book"))
    # These three are for reports alone.
    gap = models.TextField(default="", editable=False)
    cause = models.CharField(_("likely cause"), max_length=20, choices=Cause, default="")
    explanation = models.TextField(_("explanation"), default="")

    class Meta:
        abstract = True


class BreakQuerySet(FactQuerySet["ResultBreak"]):
    def standing(self) -> Self:
        return self.filter(post__withdrawal=None)

    def unsettled(self) -> Self:
        return self.filter(acceptance=None, closure=None)

    def open(self) -> Self:
        """What was undone no longer differs from anything."""
        return self.standing().unsettled().filter(Q(post=None) | Q(post__action__status=CorporateAction.Status.APPLIED))

    def shown_by(self, report: BookReport) -> Self:
        return self.filter(Q(report=report) | Q(pk__in=report.sightings.values("result_break")))

    def with_since(self) -> Self:
        """Adds `since_date`, which is `since`."""
        return self.annotate(since_date=Coalesce("report__business_date", "post__action__ex_date"))

    def with_latest(self, name: str) -> Any:
        """Adds `latest_<name>`: that column of `latest`."""
        since_first = BreakSighting.objects.filter(report__business_date__gte=OuterRef("report__business_date"))
        latest = since_first.filter(result_break=OuterRef("pk")).order_by(*LATEST_FIRST).values(name)[:1]
        return self.annotate(**{f"latest_{name}": Coalesce(Subquery(latest), F(name))})

    def with_owner(self) -> Self:
        """Adds `owner_name`."""
        notes = BreakNote.objects.filter(result_break=OuterRef("pk"), sets_owner=True).order_by("-pk")
        return self.annotate(owner_name=Subquery(notes.values("owner__username")[:1]))

    def for_display(self) -> Self:
        """In a fixed number of queries, and without the long columns of posts and reports."""
        reports = BookReport.objects.select_related("entered_by").defer("accounts", "products", "notes")
        posts = ResultPost.objects.select_related("action__underlying", "entered_by").defer("text", "outcome")
        related: list[Any] = [Prefetch("post", posts), Prefetch("report", reports)]
        related += ["sightings", Prefetch("sightings__report", reports)]
        return self.select_related("acceptance__accepted_by", "closure").prefetch_related(*related)


class ResultBreak(Fact, HasPage, Sides):
    """A figure on which the book differs from a post or a report. It is open until it is accepted or closed."""

    post = models.ForeignKey(ResultPost, PROTECT, verbose_name=_("post"), null=True, related_name="breaks")
    report = models.ForeignKey(BookReport, PROTECT, verbose_name=_("report"), null=True, related_name="new_breaks")
    subject = models.TextField(_("subject"))
    # How a later report finds it again, and whether such a report covers it.
    slot = models.TextField(default="", editable=False)
    account = models.CharField(_("account"), max_length=40, default="")
    product = models.CharField(_("product"), max_length=20, default="")
    contract = models.ForeignKey(Contract, PROTECT, verbose_name=_("contract"), null=True, related_name="+")

    objects: ClassVar = BreakQuerySet.as_manager()

    owner_name: str | None

    class Meta(Fact.Meta):
        verbose_name = _("break")
        verbose_name_plural = _("breaks")
        permissions = [("approve_resultbreak", "Can accept break"), ("assign_resultbreak", "Can assign break")]
        constraints = [
            models.CheckConstraint(
                name="break_has_one_origin",
                condition=Q(post=None, report__isnull=False) | Q(report=None, post__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return self.in_words(self.latest)

    def in_words(self, sides: Sides) -> str:
        about = {"subject": self.subject, "theirs": sides.theirs, "ours": sides.ours}
        if self.post_id:
            return Message("{subject}: the post has {theirs}, the book {ours}", **about)
        return Message("{subject}: the report has {theirs}; the book has {ours}", **about)

    @property
    def origin(self) -> CorporateAction | BookReport:
        origin = self.post.action if self.post else self.report
        assert origin, "a constraint sees to that"
        return origin

    @property
    def entered_by(self) -> User | None:
        first = self.post or self.report
        return first.entered_by if first else None

    @property
    def appearances(self) -> list["ResultBreak | BreakSighting"]:
        """Itself and its sightings, by the day of their reports."""
        if self.report is None:
            return [self]
        found: list[ResultBreak | BreakSighting] = [self, *self.sightings.all()]
        return sorted(found, key=lambda each: (each.report.business_date, each.report.pk) if each.report else ())

    @property
    def latest(self) -> "ResultBreak | BreakSighting":
        return self.appearances[-1]

    def as_shown_by(self, report: BookReport) -> "ResultBreak | BreakSighting":
        return next(each for each in self.appearances if each.report_id == report.pk)

    @property
    def since(self) -> date:
        """The first day for which the two sides are known to differ."""
        origin = self.origin
        return origin.business_date if isinstance(origin, BookReport) else origin.dates.ex

    def age(self, today: date) -> int:
        """In calendar days."""
        return max((today - self.since).days, 0)

    @property
    def state(self) -> str:
        if hasattr(self, "acceptance"):
            return "accepted"
        is_undone = self.post and self.post.action.status != CorporateAction.Status.APPLIED
        return "closed" if hasattr(self, "closure") or is_undone else "open"


class BreakSighting(Fact, Sides):
    """A further report shows the same break."""

    result_break = models.ForeignKey(ResultBreak, PROTECT, verbose_name=_("result break"), related_name="sightings")
    report = models.ForeignKey(BookReport, PROTECT, verbose_name=_("report"), related_name="sightings")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.result_break.in_words(self)


class BreakClosure(Fact):
    """A later report covers the break and no longer shows it."""

    result_break = models.OneToOneField(ResultBreak, PROTECT, verbose_name=_("result break"), related_name="closure")
    report = models.ForeignKey(BookReport, PROTECT, verbose_name=_("report"), related_name="closures")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return Message("closing of {result_break}", result_break=self.result_break)


class BreakNote(Fact):
    """A comment, a change of owner, or both."""

    result_break = models.ForeignKey(ResultBreak, PROTECT, verbose_name=_("result break"), related_name="notes")
    author = models.ForeignKey(User, PROTECT, related_name="+")
    comment = models.TextField(_("comment"), blank=True)
    sets_owner = models.BooleanField(default=False)
    owner = models.ForeignKey(User, PROTECT, verbose_name=_("owner"), null=True, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return Message("note on {result_break}", result_break=self.result_break)


class BreakAcceptance(Fact):
    result_break = models.OneToOneField(ResultBreak, PROTECT, verbose_name=_("result break"), related_name="acceptance")
    # A copy of the post's or the report's, because a constraint sees only its own row. A task or the shell is nobody.
    entered_by = models.ForeignKey(User, PROTECT, verbose_name=_("entered by"), null=True, related_name="+")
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
