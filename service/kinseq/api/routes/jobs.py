"""Following and cancelling jobs."""

import asyncio
from concurrent.futures import Future
from functools import partial
from typing import Annotated

from fastapi import Path, Query, Response
from fastapi.concurrency import run_in_threadpool

from kinseq.api.access import Visible
from kinseq.api.paging import Paging
from kinseq.api.routing import TheStore, new_router
from kinseq.api.schemas.base import Json, Listing
from kinseq.api.schemas.catalogue import Accepted, Job
from kinseq.catalog import models
from kinseq.errors import KinseqError, cancelled
from kinseq.store.store import Store

router = new_router("Jobs")

Wait = Annotated[bool, Query(description="Answer when the job has ended, with its outcome.")]
_Only = Annotated[str | None, Query(description="Only the jobs of this collection.")]
_JobId = Annotated[str, Path(alias="id")]


def accepted(job: models.Job) -> Response:
    body = Accepted(job=Job.model_validate(job)).model_dump_json()
    return Response(body, 202, {"Location": f"/v1/jobs/{job.id}"}, "application/json")


async def outcome(store: Store, job_id: str, ended: Future[None]) -> models.Job:
    """The job once it is done; otherwise its error is raised. It goes on if the client leaves."""
    await asyncio.shield(asyncio.wrap_future(ended))
    job = await run_in_threadpool(store.catalogue.job, job_id)
    if job.error:
        raise KinseqError(**job.error)
    if job.state == "cancelled":
        raise cancelled(job.id)
    if job.state != "done":
        raise KinseqError("stopping", f"The server is stopping. Job {job.id} will resume.", 503)
    return job


@router.get("/v1/jobs", response_model=Listing[Job])
def list_jobs(store: TheStore, visible: Visible, paging: Paging, collection: _Only = None) -> Json:
    """The newest first."""
    if collection is not None:
        visible, paging = (
            {collection} if visible is None else visible & {collection},
            paging.of(collection),
        )
    return paging.page(partial(store.catalogue.jobs, visible), lambda each: each.number, 0)


@router.get("/v1/jobs/{id}")
def get_job(store: TheStore, visible: Visible, job_id: _JobId) -> Job:
    """Its state and progress."""
    return Job.model_validate(store.catalogue.job(job_id, visible))


@router.delete("/v1/jobs/{id}")
def cancel_job(store: TheStore, visible: Visible, job_id: _JobId) -> Job:
    """Nothing of a cancelled job is stored."""
    return Job.model_validate(store.catalogue.cancel_job(job_id, visible))
