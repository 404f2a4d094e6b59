import sqlite3
from contextlib import closing
from importlib import resources

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from sqlalchemy import NullPool, create_engine

from kinseq import KinseqError
from kinseq.catalog import collections
from kinseq.catalog.database import Database, sqlite_url
from kinseq.catalog.models import Base


def test_the_migrations_make_exactly_the_models(tmp_path):
    url = sqlite_url(str(tmp_path / "odd %s ?name"))
    Database(url).close()
    with closing(Database(url)) as database, database.reading() as session:
        context = MigrationContext.configure(session.connection())
        assert compare_metadata(context, Base.metadata) == []


def test_a_catalogue_of_the_first_revision_keeps_its_rows(tmp_path):
    url, config = sqlite_url(str(tmp_path / "db")), Config()
    config.set_main_option("script_location", str(resources.files("kinseq.migrations")))
    with create_engine(url, poolclass=NullPool).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "1")
        connection.exec_driver_sql(
            "INSERT INTO collections (name, description, strands, k) VALUES ('old', '', 'both', 21)"
        )
    with closing(Database(url)) as database, database.reading() as session:
        collection = collections.get(session, "old")
        assert (collection.k, collection.colours, collection.graph_file) == (21, 0, None)


def test_a_catalogue_from_a_newer_release_is_refused(tmp_path):
    Database(sqlite_url(str(tmp_path / "db"))).close()
    with closing(sqlite3.connect(tmp_path / "db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'later'")
    with pytest.raises(KinseqError, match="newer release"):
        Database(sqlite_url(str(tmp_path / "db")))


def test_a_file_that_is_no_database_is_refused_and_kept(tmp_path):
    (tmp_path / "db").write_text("notes\n" * 100)
    with pytest.raises(KinseqError, match="not a database"):
        Database(sqlite_url(str(tmp_path / "db")))
    assert (tmp_path / "db").read_text() == "notes\n" * 100
