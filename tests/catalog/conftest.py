from contextlib import closing

import pytest

from kinseq.catalog.database import Database, sqlite_url


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    if request.param == "sqlite":
        return sqlite_url(str(tmp_path / "odd %s ?name"))
    return request.getfixturevalue("postgresql").url_for(tmp_path)


@pytest.fixture
def database(url):
    with closing(Database(url)) as opened:
        yield opened
