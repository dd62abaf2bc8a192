"""Bring the catalogue up to date, compile it, and list what still needs German."""

import os
import sys

import django

from tools.catalogue import upkeep

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "backoffice.settings")
django.setup()

keys = upkeep.wanted()
upkeep.save(upkeep.updated(upkeep.stored(), keys))
sys.exit("\n".join(upkeep.faults(upkeep.stored(), keys)) or 0)
