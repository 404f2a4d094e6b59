"""Connections, transactions and migrations."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Engine, create_engine, event, text
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from kinseq.errors import KinseqError

__all__ = ["Database", "Session", "sqlite_url"]


def sqlite_url(path: str) -> URL:
    return URL.create("sqlite", database=path)


def _configure_sqlite(engine: Engine) -> None:
    @event.listens_for(engine, "connect")
    def connect(connection: Any, _record: object) -> None:
        # The driver would begin transactions late, and never for a read.
        connection.isolation_level = None
        for pragma in (
            "busy_timeout=60000",
            "journal_mode=WAL",
            "synchronous=FULL",
            "foreign_keys=ON",
        ):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer takes the lock before it reads, so what it has read stays true.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")


class Database:
    """Rows stay readable after their session ends."""

    def __init__(self, url: str | URL) -> None:
        try:
            self._engine = create_engine(url, max_overflow=-1)
            if self._engine.dialect.name == "sqlite":
                _configure_sqlite(self._engine)
            self._writer = self._engine.execution_options(writes=True)
            self._migrate()
        except (SQLAlchemyError, ImportError) as error:
            cause = getattr(error, "orig", None) or error
            raise KinseqError(
                "bad-catalogue", f"The catalogue cannot be opened: {cause}"
            ) from error

    def _migrate(self) -> None:
        config = Config()
        location = str(resources.files("kinseq.migrations"))
        config.set_main_option("script_location", location.replace("%", "%%"))
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        with self._writer.begin() as connection:
            if MigrationContext.configure(connection).get_current_revision() not in {None, *known}:
                raise KinseqError(
                    "too-new", "The catalogue was written by a newer release. Upgrade kinseq."
                )
            config.attributes["connection"] = connection
            command.upgrade(config, "head")

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with Session(self._engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """Commits unless the block raises."""
        with Session(self._writer, expire_on_commit=False) as session, session.begin():
            yield session

    def is_reachable(self) -> bool:
        try:
            with self.reading() as session:
                session.execute(text("SELECT 1 FROM collections LIMIT 1"))
        except SQLAlchemyError:
            return False
        return True

    def close(self) -> None:
        self._engine.dispose()
