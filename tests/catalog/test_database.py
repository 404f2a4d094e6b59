import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from kinseq import KinseqError
from kinseq.catalog.database import Database, sqlite_url
from kinseq.catalog.models import Base


def test_the_migrations_make_exactly_the_models(tmp_path):
    url = sqlite_url(str(tmp_path / "odd %s ?name"))
    Database(url).close()
    with closing(Database(url)) as database, database.reading() as session:
        context = MigrationContext.configure(session.connection())
        assert compare_metadata(context, Base.metadata) == []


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
