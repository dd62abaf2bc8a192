"""Searching without regard to case, for letters beyond ASCII too."""

import re
from typing import Any

from django.db.models import CharField, TextField
from django.db.models.lookups import IContains, IRegex


class AnyCaseContains(IContains):
    """SQLite's LIKE knows the capitals of ASCII alone, so "öko" would miss "Öko". Its REGEXP is Python's."""

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        if isinstance(self.rhs, str) and not self.rhs.isascii():
            return IRegex(self.lhs, re.escape(self.rhs)).as_sql(compiler, connection)
        return self.as_sql(compiler, connection)


def install_lookups() -> None:
    for field in (CharField, TextField):
        field.register_lookup(AnyCaseContains)
