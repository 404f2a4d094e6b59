"""Probes and metrics."""

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from kinseq.api.routing import TheStore, new_router
from kinseq.api.schemas.catalogue import Health
from kinseq.errors import KinseqError
from kinseq.index import kernels_in_use

router = new_router("Operations")


def _health(request: Request) -> Health:
    return Health(status="ok", version=request.app.version, simd=kernels_in_use())


@router.get("/healthz")
async def health(request: Request) -> Health:
    """The process is answering."""
    return _health(request)


@router.get("/readyz")
def readiness(request: Request, store: TheStore) -> Health:
    """The catalogue is answering too."""
    if not store.catalogue.is_reachable():
        raise KinseqError("not-ready", "The catalogue's database does not answer.", 503)
    return _health(request)


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> Response:
    """In Prometheus's text format."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_LATEST)
