"""Bring the catalogue up to date, compile it, and list what still needs German."""

import sys

from tools.catalogue import upkeep

keys = upkeep.wanted()
upkeep.save(upkeep.updated(upkeep.stored(), keys))
sys.exit("\n".join([*upkeep.source_faults(), *upkeep.faults(upkeep.stored(), keys)]) or 0)
