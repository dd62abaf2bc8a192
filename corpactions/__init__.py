"""Corporate actions, from the notice to the retired product. Each folder is one step of that process."""

import backoffice  # noqa: F401  (it keeps the import paths of earlier releases working)
