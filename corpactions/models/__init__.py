from corpactions.models import reconciliations  # noqa: F401
from corpactions.models.actions import CorporateAction, SeriesFigures
from corpactions.models.notices import Notice
from corpactions.models.runs import Adjustment, Run
from corpactions.models.successors import SuccessorListing
from corpactions.models.uploads import Upload, UploadChunk

__all__ = [
    "Adjustment",
    "CorporateAction",
    "Notice",
    "Run",
    "SeriesFigures",
    "SuccessorListing",
    "Upload",
    "UploadChunk",
]
