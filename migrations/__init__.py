"""The catalogue's Alembic migrations, which a store applies when it opens."""
