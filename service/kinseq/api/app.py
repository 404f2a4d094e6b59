"""Assembles the application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline
from prometheus_client import CollectorRegistry

from kinseq.api import problems
from kinseq.api.metrics import RequestTimer, StoreCollector
from kinseq.api.routes import (
    alignment,
    collection_search,
    collections,
    dawg,
    fasta,
    genomes,
    graph,
    health,
    jobs,
    matching,
    metadata,
    refget,
    search,
    seqcol,
    sequences,
    tree,
    tree_batch,
    uploads,
    variants,
    versions,
)
from kinseq.queries.variants import Comparisons
from kinseq.settings import Settings
from kinseq.store.store import Store

_DESCRIPTION = """Queries over genome collections stored as relative indexes.

Coordinates are 0-based, half-open and on the contig's forward strand. The examples work on the
collection that `kinseq demo` serves."""
_ROUTES = (
    collections,
    uploads,
    genomes,
    versions,
    variants,
    metadata,
    collection_search,
    graph,
    search,
    sequences,
    fasta,
    tree,
    tree_batch,
    matching,
    dawg,
    alignment,
    refget,
    seqcol,
    jobs,
    health,
)


def _allow_origins(app: FastAPI, listed: str) -> None:
    if origins := [origin.rstrip("/") for origin in listed.replace(",", " ").split()]:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=["*"],
            expose_headers=["Accept-Ranges", "Content-Range", "ETag", "Location", "Retry-After"],
        )


def create_app(settings: Settings | None = None, *, resume_jobs: bool = True) -> FastAPI:
    settings, registry = settings or Settings(), CollectorRegistry()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        store = app.state.store = Store(settings, resume_jobs=resume_jobs)
        app.state.comparisons = Comparisons(store.genomes)
        registry.register(StoreCollector(store))
        try:
            yield
        finally:
            await run_in_threadpool(store.close)

    app: FastAPI = FastAPIOffline(
        title="kinseq",
        version=version("kinseq"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.metrics = registry
    app.add_middleware(RequestTimer, registry)
    _allow_origins(app, settings.cors_origins)
    problems.install(app)
    for module in _ROUTES:
        app.include_router(module.router)
    return app
