"""Queries on jobs."""

from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from kinseq.catalog.models import UNFINISHED, Job
from kinseq.errors import unknown


def get(session: Session, job_id: str, *, lock: bool = False) -> Job:
    query = select(Job).where(Job.id == job_id)
    if found := session.scalar(query.with_for_update() if lock else query):
        return found
    raise unknown("job", job_id, [])


def page(session: Session, before: int, limit: int) -> list[Job]:
    """The newest first, from the start if `before` is 0."""
    query = select(Job).order_by(Job.number.desc()).limit(limit)
    return list(session.scalars(query.where(Job.number < before) if before else query))


def unfinished(session: Session) -> list[Job]:
    return list(session.scalars(select(Job).where(Job.state.in_(UNFINISHED)).order_by(Job.number)))


def count_by_state(session: Session) -> dict[str, int]:
    rows = session.execute(select(Job.state, func.count()).group_by(Job.state))
    return dict(rows.all())


def update(session: Session, job_id: str, **changes: Any) -> bool:
    """Changes a job and says so, unless it has already ended."""
    job = get(session, job_id, lock=True)
    if job.state not in UNFINISHED:
        return False
    for name, value in changes.items():
        setattr(job, name, value)
    return True
