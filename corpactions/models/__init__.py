from corpactions.models.actions import CorporateAction, Notice, SeriesFigures
from corpactions.models.runs import Adjustment, Run
from corpactions.models.successors import SuccessorListing

__all__ = ["Adjustment", "CorporateAction", "Notice", "Run", "SeriesFigures", "SuccessorListing"]
