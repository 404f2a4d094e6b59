"""Collections, references, genomes, contigs, versions and jobs."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

_NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _required(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]


def _belongs(table: str, column: str, parent: str, ondelete: str | None) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        [column], [f"{parent}.id"], name=f"fk_{table}_{column}", ondelete=ondelete
    )


def _graph() -> list[sa.Column[Any]]:
    return [sa.Column("graph_file", sa.Text), *_required(graph_bytes=sa.BigInteger)]


def upgrade() -> None:
    op.create_table(
        "collections",
        *_required(
            id=sa.Integer,
            name=_NAME,
            description=sa.Text,
            strands=sa.String(16),
            k=sa.Integer,
            colours=sa.Integer,
            unitigs=sa.BigInteger,
        ),
        *_graph(),
        sa.PrimaryKeyConstraint("id", name="pk_collections"),
        sa.UniqueConstraint("name", name="uq_collections_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "references",
        *_required(
            id=sa.Integer,
            collection_id=sa.Integer,
            name=sa.Text,
            file=sa.Text,
            index_bytes=sa.BigInteger,
            sketch=sa.LargeBinary,
            merged_bytes=sa.BigInteger,
            merged_members=sa.Integer,
            version=sa.Integer,
            digest=sa.Text,
            contigs=sa.JSON,
        ),
        *_graph(),
        sa.Column("merged_file", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_references"),
        _belongs("references", "collection_id", "collections", "CASCADE"),
        sa.Index("ix_references_collection_id", "collection_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "genomes",
        *_required(
            id=sa.Integer,
            collection_id=sa.Integer,
            name=_NAME,
            digest=sa.Text,
            length=sa.BigInteger,
            contig_count=sa.Integer,
            seqcol=sa.Text,
            reference_id=sa.Integer,
            index_bytes=sa.BigInteger,
            version=sa.Integer,
            metadata=sa.JSON,
            warnings=sa.JSON,
            history_bytes=sa.BigInteger,
        ),
        *_graph(),
        sa.Column("file", sa.Text),
        sa.Column("history_file", sa.Text),
        sa.Column("colour", sa.Integer),
        sa.Column("member", sa.Integer),
        sa.PrimaryKeyConstraint("id", name="pk_genomes"),
        sa.UniqueConstraint("collection_id", "name", name="uq_genomes_collection_id_name"),
        _belongs("genomes", "collection_id", "collections", "CASCADE"),
        _belongs("genomes", "reference_id", "references", None),
        sa.Index("ix_genomes_reference_id", "reference_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "contigs",
        *_required(
            genome_id=sa.Integer,
            version=sa.Integer,
            number=sa.Integer,
            name=sa.Text,
            description=sa.Text,
            length=sa.BigInteger,
            circular=sa.Boolean,
            md5=sa.Text,
            ga4gh=sa.Text,
        ),
        sa.PrimaryKeyConstraint("genome_id", "version", "number", name="pk_contigs"),
        sa.Index("ix_contigs_md5", "md5"),
        sa.Index("ix_contigs_ga4gh", "ga4gh"),
        _belongs("contigs", "genome_id", "genomes", "CASCADE"),
    )
    op.create_table(
        "versions",
        *_required(
            genome_id=sa.Integer,
            number=sa.Integer,
            note=sa.Text,
            digest=sa.Text,
            length=sa.BigInteger,
            contig_count=sa.Integer,
            created_at=sa.DateTime,
            seqcol=sa.Text,
            attributes=sa.JSON,
        ),
        sa.Column("edits", sa.Integer),
        sa.Column("places", sa.JSON),
        sa.PrimaryKeyConstraint("genome_id", "number", name="pk_versions"),
        sa.Index("ix_versions_seqcol", "seqcol"),
        _belongs("versions", "genome_id", "genomes", "CASCADE"),
    )
    op.create_table(
        "jobs",
        *_required(
            number=sa.Integer,
            id=sa.Text,
            kind=sa.Text,
            collection_id=sa.Integer,
            collection=sa.Text,
            parameters=sa.JSON,
            state=sa.String(16),
            progress=sa.Double,
            genomes=sa.JSON,
            added=sa.Integer,
            warnings=sa.JSON,
            created_at=sa.DateTime,
            updated_at=sa.DateTime,
        ),
        sa.Column("error", sa.JSON),
        sa.Column("version", sa.Integer),
        sa.PrimaryKeyConstraint("number", name="pk_jobs"),
        sa.UniqueConstraint("id", name="uq_jobs_id"),
        sa.Index("ix_jobs_state", "state"),
        sqlite_autoincrement=True,
    )
