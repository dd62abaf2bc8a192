"""Which of the day's expected files have come."""

from datetime import date
from typing import Any

from django.db.models import OuterRef, Subquery
from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext as _

from corpactions.admin.dashboard.sections import Line, Section
from corpactions.admin.links import Link, Visitor
from corpactions.models import Layout, Upload


def expected_files(visitor: Visitor, day: date) -> Section:
    """One query. Of several files of a layout the latest counts, so that a refused correction is not hidden."""
    section = Section("files", _("Files expected for %(day)s") % {"day": localize(day)}, is_counted=False)
    if visitor.user.has_perm("corpactions.view_upload"):
        files = Upload.objects.filter(layout=OuterRef("pk"), business_date=day).exclude(status=Upload.Status.DISCARDED)
        files = files.filter(is_report=False)
        latest = {
            f"file_{name}": Subquery(files.order_by("-pk").values(name)[:1])
            for name in ("id", "name", "status", "uploaded_at")
        }
        section.lines += (_line(visitor, each) for each in Layout.objects.filter(is_expected=True).annotate(**latest))
    return section


def _line(visitor: Visitor, layout: Any) -> Line:
    if layout.file_id is None:
        link = visitor.upload(_("Upload the file"), layout.kind)
        return Line(layout.name, "", [], badge=("waiting", _("Missing")), link=link)
    url, status = reverse("admin:corpactions_upload_change", args=[layout.file_id]), Upload.Status(layout.file_status)
    fact = _("Arrived at"), layout.file_uploaded_at
    return Line(layout.name, url, [layout.file_name], fact, (status.value, str(status.label)), Link(_("Show"), url))
