"""Every Python name, keyword, command, flag and task that release 0.1.0 offered must still be there.

`surface.json` lists them as they were at that release. The API's routes have a test of their own.
"""

import inspect
import json
from importlib import import_module
from operator import attrgetter

import pytest
from django.core.management import get_commands, load_command_class

from backoffice.celery import app
from tests.support import ROOT

OFFERED = json.loads((ROOT / "tests/releases/0.1.0/surface.json").read_text())


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_name_resolves_and_takes_its_arguments_in_their_order():
    changed = {}
    for module, names in OFFERED["modules"].items():
        for name, arguments in names.items():
            try:
                found = attrgetter(name)(import_module(module))
            except (ImportError, AttributeError) as error:
                changed[f"{module}.{name}"] = str(error)
                continue
            taken = list(inspect.signature(found).parameters) if arguments else []
            if [each for each in taken if not each.startswith("_")][: len(arguments)] != arguments:
                changed[f"{module}.{name}"] = f"took {arguments}, and now takes {taken}"
    assert changed == {}


@pytest.mark.parametrize("command", OFFERED["commands"])
def test_every_command_takes_its_flags(command):
    parser = load_command_class(get_commands()[command], command).create_parser("", command)
    taken = {flag for action in parser._actions for flag in action.option_strings or [action.dest]}
    assert set(OFFERED["commands"][command]) - taken == set()


def test_every_task_has_its_name():
    app.loader.import_default_modules()
    assert set(OFFERED["tasks"]) - set(app.tasks) == set()
