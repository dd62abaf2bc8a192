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


def append_only_tables() -> list[str]:
    existing = connection.introspection.table_names()
    tables = [model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly)]
    return [table for table in tables if table in existing]


def install_triggers() -> None:
    postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        if postgresql:
            cursor.execute(POSTGRESQL_FUNCTION)
        for table in append_only_tables():
            for statement in POSTGRESQL if postgresql else SQLITE:
                cursor.execute(statement.format(table=table))
