"""Triggers that make history append-only.

They are installed after every `migrate` rather than by a migration, because SQLite drops a
table's triggers whenever a migration rebuilds it.
"""

from django.apps import apps
from django.db import connection

from backoffice.models import AppendOnly

POSTGRESQL_FUNCTION = """
CREATE OR REPLACE FUNCTION refuse_rewrite() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
END $$
"""
POSTGRESQL = [
    """CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}
       FOR EACH STATEMENT EXECUTE FUNCTION refuse_rewrite()"""
]
SQLITE = [
    f"""CREATE TRIGGER IF NOT EXISTS {{table}}_no_{verb} BEFORE {verb} ON {{table}}
        BEGIN SELECT RAISE(ABORT, '{{table}} is append-only'); END"""
    for verb in ("update", "delete")
]
# Before (2) a delete (8), an update (16) and a truncate (32), without a condition, and not disabled.
WORKING_ON_POSTGRESQL = """
SELECT tgrelid::regclass::text, prosrc FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
WHERE tgname = 'append_only' AND tgtype = 58 AND tgqual IS NULL AND tgattr = '' AND tgenabled IN ('O', 'A')
"""
# The triggers behind foreign keys are internal ones.
OTHERS_ON_POSTGRESQL = """
SELECT DISTINCT kind, relname, name FROM (
    SELECT 'trigger' AS kind, tgrelid AS relation, tgname AS name FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT 'disabled', tgrelid, conname FROM pg_trigger JOIN pg_constraint c ON c.oid = tgconstraint
        WHERE tgisinternal AND tgenabled NOT IN ('O', 'A')
    UNION ALL SELECT 'rule', ev_class, rulename FROM pg_rewrite
    UNION ALL SELECT 'policy', oid, '' FROM pg_class WHERE relrowsecurity
) found JOIN pg_class ON pg_class.oid = relation WHERE pg_table_is_visible(relation)
"""
OTHERS_ON_SQLITE = "SELECT type, lower(tbl_name), name FROM sqlite_master WHERE type = 'trigger'"


def append_only_tables() -> list[str]:
    existing = connection.introspection.table_names()
    tables = [model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly)]
    return [table for table in tables if table in existing]


def unguarded_tables() -> list[str]:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(WORKING_ON_POSTGRESQL)
            body = POSTGRESQL_FUNCTION.split("$$")[1].split()
            guarded = {table for table, source in cursor.fetchall() if source.split() == body}
            return [table for table in append_only_tables() if table not in guarded]
        cursor.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
        found = {_words(sql) for [sql] in cursor.fetchall()}
    return [table for table in append_only_tables() if not {_words(sql.format(table=table)) for sql in SQLITE} <= found]


def foreign_objects() -> list[tuple[str, str, str]]:
    """What can change or hide the rows of our tables and is not ours: each a kind, a table and a name."""
    postgresql = connection.vendor == "postgresql"
    names = ["append_only"] if postgresql else ["{table}_no_update", "{table}_no_delete"]
    ours = {("trigger", table, name.format(table=table)) for table in append_only_tables() for name in names}
    tables = set(connection.introspection.django_table_names())
    with connection.cursor() as cursor:
        cursor.execute(OTHERS_ON_POSTGRESQL if postgresql else OTHERS_ON_SQLITE)
        return sorted(found for found in cursor.fetchall() if found[1] in tables and found not in ours)


def _words(statement: str) -> str:
    """As SQLite stores it."""
    return " ".join(statement.split()).replace(" IF NOT EXISTS", "")


def install_triggers() -> None:
    """Only where they do not work. Replacing a trigger waits for its table's writers, and others queue behind it."""
    if not (tables := unguarded_tables()):
        return
    postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        if postgresql:
            cursor.execute(POSTGRESQL_FUNCTION)
        for table in tables:
            for statement in POSTGRESQL if postgresql else SQLITE:
                cursor.execute(statement.format(table=table))
