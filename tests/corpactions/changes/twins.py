"""Two made-up shares that live through the same days. On one of them, a tired desk slips and later puts it right."""

import random
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from backoffice.errors import Refusal
from corpactions.actions.scope import Scope
from corpactions.actions.validation import blocking_errors
from corpactions.adjustment.inputs import closing_state
from corpactions.changes.exercises import ExerciseBooking, ExerciseCorrection
from corpactions.changes.positions import PositionChange, StatementWithdrawal
from corpactions.changes.prices import ClosingPriceChange, SettlementPriceChange
from corpactions.changes.series import ExpiryChange, SeriesWithdrawal, TermsChange
from corpactions.models import CorporateAction
from corpactions.workflow import approval
from corpactions.workflow.corrections import apply_late
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import DoubtfulExercise, ExerciseEntry, enter_exercise
from positions.holdings import PositionEntry, load_positions, set_position
from positions.models import CashEntry, Delivery, Position
from series.calendar import Calendar
from series.closing_prices import confirm_close
from series.listing import SeriesEntry, list_series
from series.lookup import SeriesRef
from series.models import Contract, Hold, Product, SeriesVersion, Underlying
from series.settlement_prices import PriceEntry, record_prices
from tests.desk import EVN_ISIN, HOT_ISIN

DAYS, WEEKLY_EXPIRY, FUTURES_CLOSED = 9, 4, 7
DIVIDEND = ActionDetails(
    "special_dividend", {"regular_dividend": "1.00", "special_dividend": "2.30"}, None, [], wait_for_successor=False
)
SPLIT = ActionDetails("split", {"old_shares": "2", "new_shares": "3"}, None, [], wait_for_successor=False)
WRONG_TERMS = {
    "special_dividend": {"regular_dividend": "1.00", "special_dividend": "3.20"},
    "split": {"old_shares": "3", "new_shares": "4"},
}


@dataclass
class Day:
    """What really happened."""

    date: date
    close: Decimal
    prices: dict
    positions: dict  # at the close. A is long and B is short
    exercise: tuple | None
    action: ActionDetails | None


def true_days(dice):
    """Under the older rules, options deliver fractions. Under the newer ones, they have equalisation payments."""
    first, calendar = dice.choice([date(2015, 5, 11), date(2026, 6, 1)]), Calendar(frozenset())
    dates = [calendar.after(first, number) for number in range(DAYS + 1)]
    actions = {dice.choice([1, 2]): DIVIDEND, dice.choice([4, 5]): SPLIT}
    close, held, days = Decimal(68), {"call": 90, "put": 70, "future": 20, "weekly": 8}, []
    for number, day in enumerate(dates[:-1]):
        close = round(close * Decimal(dice.randint(980, 1020)) / 1000, 2)
        exercise = (dice.choice(["call", "put"]), dice.randint(1, 5)) if number and dice.random() < 0.6 else None
        held = {name: count + dice.choice([0, 0, 1, 3]) for name, count in held.items()}
        if exercise:
            held[exercise[0]] -= exercise[1]
        held["future"] *= number < FUTURES_CLOSED
        prices = {"call": round(close / 10, 2), "put": round(close / 14, 2), "future": close + 1, "weekly": close}
        if number > WEEKLY_EXPIRY:
            held.pop("weekly", None), prices.pop("weekly")
        action = number in actions and replace(actions[number], ex_date=dates[number + 1])
        days.append(Day(day, close, prices, dict(held), exercise, action or None))
        if action:
            close = close - Decimal("3.30") if action.kind == DIVIDEND.kind else close * 2 / 3
    return days


class Twin:
    def __init__(self, desk, code, isin, days, dice=None):
        """Without dice, it never slips."""
        self.desk, self.code, self.days, self.dice = desk, code, days, dice
        self.mistakes, self.made = [], Counter()
        desk.add_products(isin, f"Share {code}", **{f"{code}O": "option", f"{code}F": "stock_future"})
        self.share = Underlying.objects.get(isin=isin)
        self._list()

    def slips(self, name, chance):
        if happens := bool(self.dice) and self.dice.random() < chance:
            self.made[name] += 1
        return happens

    def later(self, make_change):
        self.mistakes.append(lambda: self.desk.changed(make_change()))

    def contract(self, name):
        """Moving an expiry puts a new contract in the old one's place."""
        if name == "weekly":
            futures = Contract.objects.not_withdrawn().filter(product__code=f"{self.code}F")
            return futures.earliest("expiry_date")
        return self._contracts[name]

    def ref(self, name, day):
        return SeriesRef.to(Contract.objects.get(pk=self.contract(name).pk), day)

    def _list(self):
        far, weekly = self.days[0].date + timedelta(days=39), self.days[WEEKLY_EXPIRY].date
        option, future = f"{self.code}O", f"{self.code}F"
        has_wrong_size, has_wrong_expiry = self.slips("size", 0.3), self.slips("expiry", 0.3)
        entries = {
            "call": SeriesEntry(SeriesRef(option, far, "C", Decimal(63)), Decimal(1000 if has_wrong_size else 100)),
            "put": SeriesEntry(SeriesRef(option, far, "P", Decimal(67))),
            "future": SeriesEntry(SeriesRef(future, far)),
            "weekly": SeriesEntry(SeriesRef(future, weekly + timedelta(days=21) if has_wrong_expiry else weekly)),
        }
        if self.slips("series", 0.3):
            entries["mistyped"] = SeriesEntry(SeriesRef(option, far + timedelta(days=7), "C", Decimal(630)))
            self.later(lambda: SeriesWithdrawal(self.contract("mistyped")))
        list_series(self.desk.operator, self.days[0].date - timedelta(days=7), list(entries.values()))
        listed = Contract.objects.filter(product__underlying=self.share).order_by("pk")
        self._contracts = dict(zip(entries, listed, strict=True))
        if has_wrong_size:
            self.later(lambda: TermsChange(self.contract("call"), contract_size=Decimal(100)))
        if has_wrong_expiry:
            self.later(lambda: ExpiryChange(self.contract("weekly"), weekly))

    def live_through(self, day):
        for step in (self._exercise, self._positions, self._prices, self._close, self._action):
            try:
                step(day)
            except Refusal:  # a mistake stands in the way, and there must be a way out
                if not self.mistakes:
                    raise
                self.put_right(len(self.mistakes))
                step(day)
        is_blocked = Hold.objects.filter(underlying=self.share).exists()  # then it refuses a day ahead at once
        if day is not self.days[-1] and self.slips("date", 0.08) and not is_blocked:
            ahead = day.date + timedelta(days=28)
            set_position(self.desk.operator, ahead, PositionEntry("A", self.ref("put", ahead), 7, 0))
            self.later(lambda: StatementWithdrawal(self.share, ahead))

    def put_right(self, count):
        for _ in range(min(count, len(self.mistakes))):
            self.mistakes.pop(self.dice.randrange(len(self.mistakes)))()

    def _exercise(self, day):
        if day.exercise is None:
            return
        (name, quantity), sides = day.exercise, (self.desk.account("A"), self.desk.account("B"))
        right = ExerciseEntry(day.date, self.contract(name), quantity, *sides, {self.share: day.close})
        if self.slips("missed exercise", 0.1):
            self.later(lambda: ExerciseBooking(**vars(replace(right, is_in_positions=True))))
        elif self.slips("exercise", 0.2):
            booked = self._book(replace(right, quantity=quantity + 2, prices={self.share: day.close + 1}))
            self.later(lambda: ExerciseCorrection(booked, quantity, right.prices))
        else:
            self._book(right)
            if self.slips("double click", 0.2):
                twice = self._book(right)
                self.later(lambda: ExerciseCorrection(twice, 0))

    def _book(self, entry):
        try:
            return enter_exercise(self.desk.operator, entry)[0]
        except DoubtfulExercise:
            self.desk.changed(ExerciseBooking(**vars(entry)))
            return entry.contract.exercises.filter(side="exercise", amends=None).latest("pk")

    def _positions(self, day):
        entries, wrong = [], []
        for name, count in day.positions.items():
            stated = {"A": (count, 0), "B": (0, count)}
            if count and self.slips("position", 0.06):
                # With no future held at all, the product is suspended or retired.
                off = 0 if name == "future" and self.dice.random() < 0.6 else count + 11
                wrong += [(name, account, held) for account, held in stated.items()]
                stated = {"A": (off, 0), "B": (0, off)}
            entries += [PositionEntry(account, self.ref(name, day.date), *held) for account, held in stated.items()]
        load_positions(self.desk.operator, day.date, entries, is_whole=True, includes_exercises=True)
        for name, code, held in wrong:
            if name != "weekly" or day is not self.days[WEEKLY_EXPIRY] or self.made["expiry"] == 0:
                self.later(lambda at=(name, code, held): self._right_position(day, *at))

    def _right_position(self, day, name, code, held):
        return PositionChange(self.desk.account(code), self.contract(name), day.date, *held)

    def _prices(self, day):
        entries = []
        for name, price in day.prices.items():
            if day.positions[name] and self.slips("price", 0.08):
                self.later(lambda at=(name, price): SettlementPriceChange(self.contract(at[0]), day.date, at[1]))
                price = price * 100 if self.dice.random() < 0.5 else price + 1
            entries.append(PriceEntry(self.ref(name, day.date), price))
        record_prices(self.desk.operator, day.date, entries)

    def _close(self, day):
        is_wrong = self.slips("close", 0.4 if day.action else 0.03)
        self.desk.close_at(day.date, day.close + 2 * is_wrong, self.share.isin)
        if is_wrong:
            self.later(lambda: ClosingPriceChange(self.share, day.date, day.close))
        self.desk.confirm_doubts()

    def _action(self, day):
        if day.action is None:
            if day in self.days[:FUTURES_CLOSED] and self.slips("action that never was", 0.06):
                ex_date = Calendar().after(day.date)
                self._approve(self._draft(replace(DIVIDEND, ex_date=ex_date)))
                self.mistakes.append(lambda: self.desk.reversed(self._applied(ex_date)))
        elif self.slips("missed action", 0.15):
            self.mistakes.append(lambda: self._catch_up(self._draft(day.action)))
        elif self.slips("terms", 0.35):
            self._approve(self._draft(replace(day.action, terms=WRONG_TERMS[day.action.kind])))
            self.mistakes.append(lambda: self.desk.corrected(self._applied(day.action.ex_date), terms=day.action.terms))
        else:
            self._approve(self._draft(day.action))

    def _draft(self, details):
        return self.desk.draft(details, self.share.isin, products=[f"{self.code}O", f"{self.code}F"])

    def _catch_up(self, draft):
        is_too_late = blocking_errors(Scope(draft))
        self._approve(apply_late(self.desk.operator, draft, "Missed.") if is_too_late else draft)

    def _approve(self, action):
        action = approval.submit(self.desk.operator, action, action.revision)
        action = approval.approve(self.desk.approver, action, action.revision, acknowledged=approval.review(action))
        if (closing := closing_state(action)).doubt:
            confirm_close(self.desk.approver, closing.price)

    def _applied(self, ex_date):
        return CorporateAction.objects.get(underlying=self.share, ex_date=ex_date, status="applied")

    def book(self):
        """All that must be the same for both twins, without their names."""
        ours, found = {"contract__product__underlying": self.share}, {}
        for day in (each.date for each in self.days):
            series = SeriesVersion.objects.live_on(day).with_trading_state(day).filter(**ours)
            terms = {
                str(each)[1:]: (each.contract_size, each.deliverable_shares, each.trading_state) for each in series
            }
            held = Position.objects.open_on(day).filter(**ours)
            positions = {(row.account.code, str(row.contract.terms_on(day))[1:]): (row.long, row.short) for row in held}
            products = Product.objects.filter(underlying=self.share).with_status(day)
            found |= {("terms", day): terms, ("positions", day): positions}
            found["statuses", day] = {each.code[1:]: each.status for each in products}
        cash, shares = Counter(), Counter()
        for account, amount in CashEntry.objects.filter(**ours).values_list("account__code", "amount"):
            cash[account] += amount
        for account, count in Delivery.objects.filter(underlying=self.share).values_list(
            "exercise__account__code", "shares"
        ):
            shares[account] += count
        return found | {"cash": cash, "shares": shares}


def live_with_slips(desk, seed):
    """The twin that never slipped, and the one that has been put right."""
    dice = random.Random(seed)
    days = true_days(dice)
    right, tired = Twin(desk, "R", HOT_ISIN, days), Twin(desk, "T", EVN_ISIN, days, dice)
    for day in days:
        right.live_through(day)
        tired.live_through(day)
        desk.end_of_day(day.date)
        tired.put_right(dice.choice([0, 0, 0, 1]))
    tired.put_right(len(tired.mistakes))
    return right, tired
