"""Segments, deltas between versions, and the log of changes.

No file is touched. The genomes of each reference are listed in at most two segments without a
record: those of its merged index, and the others. A merge later gives them one.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "4"
down_revision = "3"

_FALSE = sa.false()

_REFERENCES = sa.table(
    "references",
    *map(sa.column, ("id", "length", "merged_file", "merged_bytes", "merged_members")),
    sa.column("contigs", sa.JSON),
)
_GENOMES = sa.table(
    "genomes",
    *map(
        sa.column, ("id", "collection_id", "name", "reference_id", "segment_id", "member", "file")
    ),
    sa.column("is_plain", sa.Boolean),
    sa.column("is_pinned", sa.Boolean),
)
_JOBS = sa.table(
    "jobs",
    *map(sa.column, ("number", "kind", "state", "collection_id", "added")),
    sa.column("parameters", sa.JSON),
    sa.column("genomes", sa.JSON),
)


def _required(name: str, kind: Any, default: Any = None) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, server_default=default)


def _create_tables() -> sa.Table:
    op.create_table(
        "changes",
        _required("collection_id", sa.Integer),
        _required("revision", sa.BigInteger),
        _required("names", sa.JSON),
        sa.PrimaryKeyConstraint("collection_id", "revision", name="pk_changes"),
        sa.ForeignKeyConstraint(
            ["collection_id"], ["collections.id"], "fk_changes_collection_id", ondelete="CASCADE"
        ),
        sqlite_with_rowid=False,
    )
    return op.create_table(
        "segments",
        _required("id", sa.Integer),
        _required("reference_id", sa.Integer),
        sa.Column("record_file", sa.Text),
        sa.Column("index_file", sa.Text),
        _required("file_bytes", sa.BigInteger),
        _required("members", sa.Integer),
        _required("live", sa.Integer),
        _required("is_merged", sa.Boolean),
        sa.PrimaryKeyConstraint("id", name="pk_segments"),
        sa.ForeignKeyConstraint(
            ["reference_id"], ["references.id"], "fk_segments_reference_id", ondelete="CASCADE"
        ),
        sa.Index("ix_segments_reference_id", "reference_id"),
        sqlite_autoincrement=True,
    )


def _add_columns() -> None:
    op.add_column("collections", _required("keep_indexes", sa.Boolean, _FALSE))
    op.add_column("collections", _required("revision", sa.BigInteger, "0"))
    op.add_column("references", _required("is_lean", sa.Boolean, _FALSE))
    op.add_column("references", _required("length", sa.BigInteger, "0"))
    op.add_column("genomes", _required("is_plain", sa.Boolean, _FALSE))
    op.add_column("genomes", _required("is_pinned", sa.Boolean, _FALSE))
    op.add_column("versions", sa.Column("delta_file", sa.Text))
    op.add_column("versions", _required("delta_bytes", sa.BigInteger, "0"))
    # SQLite can add a foreign key only together with its column.
    op.execute(
        "ALTER TABLE genomes ADD COLUMN segment_id INTEGER "
        "CONSTRAINT fk_genomes_segment_id REFERENCES segments (id)"
    )
    op.create_index("ix_genomes_segment_id", "genomes", ["segment_id"])


def _list_in_segments(segments: sa.Table, reference: Any) -> None:
    connection = op.get_bind()
    query = sa.select(_GENOMES.c.id, _GENOMES.c.member).filter_by(reference_id=reference.id)
    genomes = connection.execute(query.order_by(_GENOMES.c.name)).all()
    merged = {genome.id: genome.member for genome in genomes if genome.member is not None}
    others = [genome.id for genome in genomes if genome.member is None]

    def insert(numbers: dict[int, int], **columns: Any) -> None:
        row = {"reference_id": reference.id, "live": len(numbers), **columns}
        segment_id = connection.scalar(segments.insert().values(row).returning(segments.c.id))
        statement = _GENOMES.update().where(_GENOMES.c.id == sa.bindparam("genome"))
        connection.execute(
            statement.values(segment_id=segment_id, member=sa.bindparam("number")),
            [{"genome": genome, "number": number} for genome, number in numbers.items()],
        )

    # A merged index that has only deleted genomes left goes with the others, until their merge.
    merged_index = {"index_file": reference.merged_file, "file_bytes": reference.merged_bytes}
    if merged:
        insert(merged, members=reference.merged_members, is_merged=True, **merged_index)
    if others:
        numbered = {genome: number for number, genome in enumerate(others)}
        files = {"file_bytes": 0} if merged else merged_index
        insert(numbered, members=len(others), is_merged=False, **files)


def _pin_chosen_references() -> None:
    """Pins the genomes whose uploads asked for a reference or for none, as their jobs tell."""
    connection = op.get_bind()
    query = sa.select(_JOBS).where(
        _JOBS.c.kind == "add", _JOBS.c.state == "done", _JOBS.c.added > 0
    )
    is_pinned: dict[tuple[int, str], bool] = {}
    for job in connection.execute(query.order_by(_JOBS.c.number)).all():
        for name in job.genomes:
            is_pinned[job.collection_id, name] = job.parameters.get("reference", "auto") != "auto"
    rows = [{"collection": key, "genome": name} for (key, name), pin in is_pinned.items() if pin]
    statement = _GENOMES.update().where(
        _GENOMES.c.collection_id == sa.bindparam("collection"),
        _GENOMES.c.name == sa.bindparam("genome"),
    )
    if rows:
        connection.execute(statement.values(is_pinned=True), rows)


def upgrade() -> None:
    segments = _create_tables()
    _add_columns()
    connection = op.get_bind()
    for reference_id in connection.scalars(sa.select(_REFERENCES.c.id)).all():
        reference = connection.execute(sa.select(_REFERENCES).filter_by(id=reference_id)).one()
        length = sum(contig["length"] for contig in reference.contigs)
        connection.execute(_REFERENCES.update().filter_by(id=reference_id).values(length=length))
        _list_in_segments(segments, reference)
    connection.execute(_GENOMES.update().where(_GENOMES.c.file.is_(None)).values(is_plain=True))
    _pin_chosen_references()
    for column in ("merged_file", "merged_bytes", "merged_members"):
        op.drop_column("references", column)
