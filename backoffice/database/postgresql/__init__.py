"""Django's backend for PostgreSQL, made safe for a pooler such as PgBouncer."""
