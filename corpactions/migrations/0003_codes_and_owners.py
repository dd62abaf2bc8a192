"""Give the actions of release 0.1.0 an owner, and their open approvals the codes of their warnings."""

import re
from typing import Any

from django.db import migrations, models

# The warnings that a run compares with those that were acknowledged. The groups are the facts in each.
SENTENCES = {
    "implausible_r": r"R is (?:below|above) (\S+), which is implausible for this kind\..*",
    "other_r": r"The terms give R = (\S+), but the published (\S+) is used\.",
    "penny_rate": r"The rate is for one penny, so (\S+) 1 counts as GBX (\S+)\.",
    "implausible_figure": r"The exchange's figure is implausible for (.+?)(?: and (\d+) more)?\. Check the list.*",
}


def code_of(sentence: str) -> str:
    for code, pattern in SENTENCES.items():
        if found := re.fullmatch(pattern, sentence):
            facts = [fact for group in found.groups() if group for fact in group.split(", ")]
            return f"{code}({', '.join(sorted(facts))})"
    return sentence


def add_codes(apps: Any, schema_editor: Any) -> None:
    approved = apps.get_model("corpactions", "CorporateAction").objects.filter(status="approved")
    for pk, sentences in approved.values_list("pk", "acknowledged"):
        approved.filter(pk=pk).update(acknowledged_codes=list(map(code_of, sentences)))


def give_owners(apps: Any, schema_editor: Any) -> None:
    """Verification compares only the fields that an entry has logged, so the older entries stay true."""
    actions = apps.get_model("corpactions", "CorporateAction").objects.using(schema_editor.connection.alias)
    actions.filter(prepared_by__is_active=True).update(owner=models.F("prepared_by"))


class Migration(migrations.Migration):
    dependencies = [("corpactions", "0002_release_0_2_0")]
    operations = [
        migrations.RunPython(add_codes, migrations.RunPython.noop),
        migrations.RunPython(give_owners, migrations.RunPython.noop),
    ]
