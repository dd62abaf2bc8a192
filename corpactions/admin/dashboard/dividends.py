"""Regular dividends on the home page. A season has hundreds, so one line stands for all that are not yet due."""

from django.db.models import Count, Min, QuerySet
from django.utils.translation import gettext as _, ngettext

from corpactions.actions.dividends import REGULAR, ROUTINE, outdated_approvals
from corpactions.admin.dashboard.sections import Line, listed
from corpactions.admin.links import Link
from corpactions.models import CorporateAction


def season_line(actions: QuerySet[CorporateAction], link: Link) -> list[Line]:
    """One line for the regular dividends among these, if there are any."""
    found = actions.filter(ROUTINE).order_by().aggregate(count=Count("pk"), first=Min("ex_date"))
    if not found["count"]:
        return []
    title = ngettext("%(count)d regular dividend", "%(count)d regular dividends", found["count"]) % found
    return [Line(title, link.url, [], (_("First ex-date"), found["first"] or _("not given")), link=link)]


def to_dividends(**filters: object) -> Link:
    return Link(_("Show"), listed(CorporateAction, kind__exact=REGULAR, **filters))


def outdated_lines(actions: QuerySet[CorporateAction]) -> list[Line]:
    text = _(
        "Its tracking futures have changed since the approval. Load the table of dividends again, "
        "or edit the action and submit it."
    )
    return [
        Line(f"{each}: {each.underlying}", url, [text], (_("Ex-date"), each.ex_date), link=Link(_("Show"), url))
        for each in outdated_approvals(actions)
        for url in [each.get_absolute_url()]
    ]
