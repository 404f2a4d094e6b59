"""Contigs packed into the rows of their versions, keys for refget, and digests as bytes.

The encodings are described in kinseq.catalog's packed_contigs, sequence_keys and column_types.
They are repeated here because this migration must write the same bytes when those have changed.
"""

import base64
import json
import string
import zlib
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"

_ROWS_AT_ONCE = 500
_KEYS_AT_ONCE = 20_000
_CONTIGS_PER_BLOCK = 1024
_BASE64URL = string.ascii_uppercase + string.ascii_lowercase + string.digits + "-_"
_TO_RANKS = str.maketrans("".join(sorted(_BASE64URL)), _BASE64URL)
_ATTRIBUTES = (
    "lengths",
    "names",
    "sequences",
    "sorted_sequences",
    "name_length_pairs",
    "sorted_name_length_pairs",
)
_UNCHANGED = "genome_id", "number", "note", "length", "contig_count", "edits", "places"

_OLD_VERSIONS = sa.table(
    "old_versions",
    *map(sa.column, ("genome_id", "number", "note", "length", "contig_count", "edits")),
    sa.column("digest"),
    sa.column("seqcol"),
    sa.column("created_at", sa.DateTime),
    sa.column("places", sa.JSON),
    sa.column("attributes", sa.JSON),
)
_CONTIGS_OF_VERSION = sa.text(
    "SELECT name, description, length, circular, md5, ga4gh FROM contigs "
    "WHERE genome_id = :genome_id AND version = :version ORDER BY number"
)


def _pack_seqcol(digest: str) -> bytes:
    return base64.urlsafe_b64decode(digest.translate(_TO_RANKS))


def _pack_layout(contigs: Sequence[Any]) -> bytes:
    layout = bytearray()
    for first in range(0, len(contigs), _CONTIGS_PER_BLOCK):
        some = contigs[first : first + _CONTIGS_PER_BLOCK]
        columns = [
            [contig.name for contig in some],
            [contig.description for contig in some],
            [contig.length for contig in some],
            [int(contig.circular) for contig in some],
        ]
        text = json.dumps(columns, ensure_ascii=False, separators=(",", ":"))
        block = zlib.compress(text.encode(), wbits=-zlib.MAX_WBITS)
        layout += len(block).to_bytes(4) + block
    return bytes(layout)


def _digests_and_keys(contigs: Sequence[Any]) -> tuple[bytes, set[int]]:
    digests = bytearray()
    prefixes: set[bytes] = set()
    for contig in contigs:
        md5 = bytes.fromhex(contig.md5)
        ga4gh = base64.urlsafe_b64decode(contig.ga4gh.removeprefix("SQ."))
        digests += md5 + ga4gh
        prefixes.update((md5[:4], ga4gh[:4]))
        if contig.circular:
            prefixes.add(ga4gh[4:8])
    return bytes(digests), {int.from_bytes(prefix, signed=True) for prefix in prefixes}


def _batches(table: sa.TableClause, *key_names: str) -> Iterator[Sequence[Any]]:
    """Yields a table's rows in the order of its primary key, with no cursor open in between."""
    key = [table.c[name] for name in key_names]
    query = sa.select(table).order_by(*key).limit(_ROWS_AT_ONCE)
    rows = op.get_bind().execute(query).all()
    while rows:
        yield rows
        last = [getattr(rows[-1], name) for name in key_names]
        rows = op.get_bind().execute(query.where(sa.tuple_(*key) > sa.tuple_(*last))).all()


def _is_postgresql() -> bool:
    return op.get_bind().dialect.name == "postgresql"


def _replace_versions_table() -> sa.Table:
    """Sets the old table aside and returns an empty new one. No foreign key refers to either."""
    op.drop_index("ix_versions_seqcol", "versions")
    op.rename_table("versions", "old_versions")
    if _is_postgresql():
        op.execute("ALTER INDEX pk_versions RENAME TO pk_old_versions")
    # SQLite reads a row from its start, so the columns that can be long come last.
    return op.create_table(
        "versions",
        sa.Column("genome_id", sa.Integer, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("digest", sa.LargeBinary, nullable=False),
        sa.Column("length", sa.BigInteger, nullable=False),
        sa.Column("contig_count", sa.Integer, nullable=False),
        sa.Column("edits", sa.Integer),
        sa.Column("created_at", sa.BigInteger, nullable=False),
        sa.Column("seqcol", sa.LargeBinary, nullable=False),
        sa.Column("attributes", sa.LargeBinary, nullable=False),
        sa.Column("note", sa.Text, nullable=False),
        sa.Column("contig_layout", sa.LargeBinary, nullable=False),
        sa.Column("places", sa.JSON(none_as_null=True)),
        sa.Column("contig_digests", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("genome_id", "number", name="pk_versions"),
        sa.Index("ix_versions_seqcol", "seqcol"),
        sa.ForeignKeyConstraint(
            ["genome_id"], ["genomes.id"], name="fk_versions_genome_id", ondelete="CASCADE"
        ),
    )


def _create_keys_table() -> sa.Table:
    return op.create_table(
        "sequence_keys",
        sa.Column("prefix", sa.Integer, nullable=False),
        sa.Column("genome_id", sa.Integer, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("prefix", "genome_id", "version", name="pk_sequence_keys"),
        sqlite_with_rowid=False,
    )


def _converted(old: Any) -> tuple[dict[str, Any], list[dict[str, int]]]:
    """Returns the new row of a version, and the rows of its keys."""
    owner = {"genome_id": old.genome_id, "version": old.number}
    contigs = op.get_bind().execute(_CONTIGS_OF_VERSION, owner).all()
    digests, keys = _digests_and_keys(contigs)
    new = {name: getattr(old, name) for name in _UNCHANGED}
    new.update(
        digest=bytes.fromhex(old.digest),
        created_at=(old.created_at - datetime(1970, 1, 1)) // timedelta(microseconds=1),
        seqcol=_pack_seqcol(old.seqcol),
        attributes=b"".join(_pack_seqcol(old.attributes[name]) for name in _ATTRIBUTES),
        contig_layout=_pack_layout(contigs),
        contig_digests=digests,
    )
    return new, [{"prefix": key, **owner} for key in sorted(keys)]


def _convert_versions(versions: sa.Table, sequence_keys: sa.Table) -> None:
    for batch in _batches(_OLD_VERSIONS, "genome_id", "number"):
        version_rows, key_rows = [], []
        for old in batch:
            new, keys = _converted(old)
            version_rows.append(new)
            key_rows += keys
            # A batch of fragmented assemblies is written in parts, to bound the memory.
            if len(key_rows) >= _KEYS_AT_ONCE or old is batch[-1]:
                op.bulk_insert(versions, version_rows)
                op.bulk_insert(sequence_keys, key_rows)
                version_rows, key_rows = [], []


def _convert_genomes() -> None:
    """Replaces two columns in place, since dropping the table would cascade to the versions."""
    names = "digest", "seqcol"
    # SQLite adds a required column only if it has a default, which it cannot drop afterwards.
    empty = sa.text("''" if _is_postgresql() else "x''")
    for name in names:
        column = sa.Column(f"packed_{name}", sa.LargeBinary, nullable=False, server_default=empty)
        op.add_column("genomes", column)
    update = sa.text(
        "UPDATE genomes SET packed_digest = :digest, packed_seqcol = :seqcol WHERE id = :id"
    )
    for batch in _batches(sa.table("genomes", sa.column("id"), *map(sa.column, names)), "id"):
        rows = [
            {"id": old.id, "digest": bytes.fromhex(old.digest), "seqcol": _pack_seqcol(old.seqcol)}
            for old in batch
        ]
        op.get_bind().execute(update, rows)
    for name in names:
        op.drop_column("genomes", name)
        op.execute(f"ALTER TABLE genomes RENAME COLUMN packed_{name} TO {name}")
        if _is_postgresql():
            op.alter_column("genomes", name, server_default=None)


def upgrade() -> None:
    _convert_versions(_replace_versions_table(), _create_keys_table())
    op.drop_table("contigs")
    op.drop_table("old_versions")
    _convert_genomes()
