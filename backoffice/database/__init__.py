"""Working with the database: columns, locks, bulk writes, triggers, backups and the move to PostgreSQL."""
