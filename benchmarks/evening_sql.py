"""The ordinary evening in hand-written SQL. It reads the same files and writes the same rows, but checks nothing."""

from pathlib import Path
from uuid import uuid4

from django.db import connection, models, transaction
from django.utils import timezone

from benchmarks.checks import Marks
from benchmarks.databases import sql
from benchmarks.market import DAY, EX_DATE
from benchmarks.references import ReadyMade
from corpactions.models import JournalLine
from positions.models import CashEntry, Position
from series.days import calendar_for
from series.models import ClosingPrice, SettlementPrice

KEY = "product text, expiry date, call_put text, strike numeric, version int"
TERMS = """
SELECT v.contract_id, v.strike, v.version, v.contract_size, c.expiry_date, c.call_put, p.code, p.type, p.currency
FROM series_seriesversion v JOIN series_contract c ON c.id = v.contract_id JOIN series_product p ON p.id = c.product_id
WHERE v.effective_date <= %(day)s AND c.expiry_date >= %(day)s AND NOT v.is_withdrawn AND NOT EXISTS (
    SELECT FROM series_seriesversion later
    WHERE later.contract_id = v.contract_id AND later.id > v.id AND later.effective_date <= %(day)s
)
"""
WITH_TERMS = f"""
file f JOIN ({TERMS} OFFSET 0) t ON (t.code, t.expiry_date, t.call_put, coalesce(t.strike, 0), t.version)
    = (f.product, f.expiry, coalesce(f.call_put, ''), coalesce(f.strike, 0), f.version)
"""
POSITIONS = f"""
INSERT INTO positions_position (operation, recorded_at, account_id, contract_id, business_date, long, short, source)
SELECT %(operation)s, %(now)s, account_id, contract_id, %(day)s, coalesce(new.long, 0), coalesce(new.short, 0), 'loaded'
FROM (
    SELECT a.id AS account_id, t.contract_id, f.long, f.short FROM {WITH_TERMS}
    JOIN positions_account a ON a.code = f.account
) new
FULL JOIN (
    SELECT DISTINCT ON (contract_id, account_id) account_id, contract_id, long, short FROM positions_position
    WHERE business_date <= %(day)s ORDER BY contract_id, account_id, id DESC
) old USING (account_id, contract_id)
WHERE (coalesce(new.long, 0), coalesce(new.short, 0)) <> (coalesce(old.long, 0), coalesce(old.short, 0))
ORDER BY contract_id, account_id
"""
PRICES = f"""
INSERT INTO series_settlementprice (operation, recorded_at, contract_id, business_date, price)
SELECT %(operation)s, %(now)s, t.contract_id, %(day)s, f.price FROM {WITH_TERMS} ORDER BY t.contract_id
"""
CLOSES = """
INSERT INTO series_closingprice (operation, recorded_at, underlying_id, business_date, price, source, entered_by_id)
SELECT %(operation)s, %(now)s, u.id, %(day)s, f.price, 'loaded', (SELECT id FROM auth_user WHERE username = 'operator')
FROM file f JOIN series_underlying u USING (isin)
"""
# Each future's rows are looked up, since the planner would misjudge the prices that it has no statistics of.
MARGIN = """
INSERT INTO positions_cashentry (
    operation, recorded_at, account_id, contract_id, business_date, value_date, kind, amount, currency, quantity,
    size, price, base_price, cause
)
SELECT %(operation)s, %(now)s, h.account_id, c.id, %(day)s, %(next)s, 'variation_margin',
    round((new.price - old.price) * v.contract_size * (h.long - h.short), 2), p.currency, h.long - h.short,
    v.contract_size, new.price, old.price, ''
FROM series_product p JOIN series_contract c ON c.product_id = p.id,
LATERAL (
    SELECT contract_size FROM series_seriesversion
    WHERE contract_id = c.id AND effective_date <= %(day)s ORDER BY id + 0 DESC LIMIT 1
) v,
LATERAL (
    SELECT price FROM series_settlementprice
    WHERE contract_id = c.id AND business_date = (SELECT %(day)s) ORDER BY id + 0 DESC LIMIT 1
) new,
LATERAL (
    SELECT price FROM series_settlementprice
    WHERE contract_id = c.id AND business_date = (SELECT %(previous)s) ORDER BY id + 0 DESC LIMIT 1
) old,
LATERAL (
    SELECT DISTINCT ON (account_id) account_id, long, short FROM positions_position
    WHERE contract_id = c.id AND business_date <= %(previous)s ORDER BY account_id, id DESC
) h
WHERE p.type <> 'option' AND c.expiry_date > %(previous)s AND h.long <> h.short
ORDER BY c.id, h.account_id
"""
JOURNAL = """
INSERT INTO corpactions_journalline (
    operation, recorded_at, journal_id, entry_id, is_debit, ledger_account, account_code, amount
)
SELECT %(operation)s, %(now)s, (SELECT coalesce(max(id), 0) + 1 FROM corpactions_journal), e.id, is_debit,
    CASE WHEN is_debit = (e.amount > 0) THEN 'clearing_house' ELSE 'house:' || e.kind END, a.code, abs(e.amount)
FROM positions_cashentry e JOIN positions_account a ON a.id = e.account_id, unnest(ARRAY[true, false]) is_debit
WHERE e.business_date = %(day)s AND e.amount <> 0
"""
CLOSE_DAY = "UPDATE series_businessday SET is_open = false, closed_at = %(now)s WHERE is_open"
PROGRESS = "UPDATE series_shareprogress SET margined_date = %(day)s, paid_date = %(day)s, closed_date = %(day)s"

# For each kind of file, its columns. The end of day has none.
COLUMNS = {
    "positions": f"day date, account text, {KEY}, long int, short int",
    "prices": f"day date, {KEY}, price numeric",
    "closing-prices": "day date, isin text, price numeric",
}
STATEMENTS = {
    "positions": [POSITIONS],
    "prices": [PRICES],
    "closing-prices": [CLOSES],
    "end of day": [CLOSE_DAY, MARGIN, JOURNAL, PROGRESS],
}
WORKED_OUT: list[type[models.Model]] = [Position, SettlementPrice, ClosingPrice, CashEntry, JournalLine]


class StepInSql:
    """All other rows are handed to it from a run of ours: the audit trail with its digests, the feed and the file."""

    def __init__(self, name: str, file: Path | None, marks: Marks) -> None:
        """Call it on the book in which ours has just taken the step."""
        self._name, self._file, self._others = name, file, ReadyMade(marks, dict.fromkeys(WORKED_OUT))
        days = {"previous": DAY, "day": EX_DATE, "next": calendar_for().after(EX_DATE)}
        self._parameters = {"operation": uuid4(), "now": timezone.now(), **days}

    @transaction.atomic
    def write(self) -> None:
        sql("SET LOCAL jit = off; SET LOCAL work_mem = '64MB'; SET LOCAL random_page_cost = 1")
        if self._file:
            sql(f"CREATE TEMPORARY TABLE file ({COLUMNS[self._name]}) ON COMMIT DROP")
            with connection.cursor() as cursor, cursor.copy("COPY file FROM STDIN (FORMAT csv, HEADER)") as copy:
                copy.write(self._file.read_bytes())
            # Whole tables are joined, which is quickest by hashing.
            sql("SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off")
            sql("SET LOCAL default_statistics_target = 10; ANALYZE file")
        for statement in STATEMENTS[self._name]:
            sql(statement, self._parameters)
        sql("RESET enable_nestloop")  # for the check of foreign keys
        self._others.write()
