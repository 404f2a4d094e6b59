"""Queries on tokens."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from kinseq.catalog.models import Token
from kinseq.errors import unknown


def get(session: Session, token_id: str) -> Token:
    if found := session.scalar(select(Token).where(Token.id == token_id)):
        return found
    raise unknown("token", token_id, session.scalars(select(Token.id)))


def page(session: Session, after: int = 0, limit: int | None = None) -> list[Token]:
    query = select(Token).where(Token.number > after).order_by(Token.number)
    return list(session.scalars(query.limit(limit)))
