"""Prometheus metrics. Those on requests count this process's; those on the store, everyone's."""

import time
from collections.abc import Iterator
from typing import get_args

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kinseq.catalog.models import JobState
from kinseq.store.store import Store

_BUCKETS = (0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30)


class StoreCollector(Collector):
    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[Metric]:
        genomes, by_state = self._store.catalogue.census()
        yield GaugeMetricFamily("kinseq_genomes", "Genomes stored.", genomes)
        jobs = GaugeMetricFamily("kinseq_jobs", "Jobs by state.", labels=["state"])
        for state in get_args(JobState):
            jobs.add_metric([state], by_state.get(state, 0))
        yield jobs


class RequestTimer:
    """Plain ASGI, since BaseHTTPMiddleware would double the cost of a small query."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        ProcessCollector(registry=registry)
        self._seconds = Histogram(
            "kinseq_request_seconds",
            "Time to answer a request.",
            ["operation", "status"],
            buckets=_BUCKETS,
            registry=registry,
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        start, status = time.perf_counter(), 500

        async def noting_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, noting_status)
        finally:
            # The route's name, never the path, which users could vary without end.
            operation = getattr(scope.get("route"), "name", "other")
            self._seconds.labels(operation, status).observe(time.perf_counter() - start)
