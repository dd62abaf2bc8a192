"""The database as a whole: its version, backups, and the move from SQLite to PostgreSQL."""
