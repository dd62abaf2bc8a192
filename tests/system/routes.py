"""Every URL that the resolver knows, with a real row in each of its blanks."""

import re
from dataclasses import dataclass

from django.contrib import admin
from django.urls import get_resolver
from django.utils.regex_helper import normalize


@dataclass(frozen=True)
class Route:
    name: str  # empty if it has none
    url: str
    screen: admin.ModelAdmin | None


def _patterns(entries, prefix=""):
    for entry in entries:
        regex = prefix + entry.pattern.regex.pattern.removeprefix("^")
        if hasattr(entry, "url_patterns"):
            yield from _patterns(entry.url_patterns, regex)
        else:
            yield entry.name or "", regex


def route_names(prefix):
    return {name for name, regex in _patterns(get_resolver().url_patterns) if regex.startswith(prefix)}


def all_routes(blanks, rows):
    """`blanks` fills parameters by name. A screen's `object_id` is that of its row in `rows`, or else of its last."""
    screens = {
        f"/admin/{model._meta.label_lower.replace('.', '/')}/": each for model, each in admin.site._registry.items()
    }
    for name, regex in _patterns(get_resolver().url_patterns):
        [(template, wanted)] = normalize(regex)
        prefix = re.match(r"/admin/\w+/\w+/|", f"/{template}")[0]
        values, screen = dict(blanks), screens.get(prefix)
        if screen and "object_id" in wanted:
            row = rows.get(screen.model) or screen.model._base_manager.order_by("pk").last()
            assert row, f"The book needs a row for {prefix}."
            values["object_id"] = row.pk
        yield Route(name, "/" + template % values, screen)
