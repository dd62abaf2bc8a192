from positions.models.accounts import Account, Client, HouseDetails
from positions.models.cash import CashEntry
from positions.models.exercises import Delivery, Exercise, ExerciseStop
from positions.models.holdings import (
    MarketOpenInterest,
    Position,
    PositionQuerySet,
    PositionStatement,
    StatementQuerySet,
)
from positions.models.orders import Order, OrderDeletion, OrderQuerySet
