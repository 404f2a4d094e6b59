"""The files of de Bruijn graphs, and each genome's colour."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    for table in ("collections", "references", "genomes"):
        op.add_column(table, sa.Column("graph_file", sa.Text))
        op.add_column(
            table, sa.Column("graph_bytes", sa.BigInteger, nullable=False, server_default="0")
        )
    for name, kind in (("colours", sa.Integer()), ("unitigs", sa.BigInteger())):
        op.add_column("collections", sa.Column(name, kind, nullable=False, server_default="0"))
    op.add_column("genomes", sa.Column("colour", sa.Integer))
