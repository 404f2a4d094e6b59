"""Getting a request the graphs that it needs, which may first have to be built."""

import asyncio
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends
from fastapi.concurrency import run_in_threadpool

from kinseq.api.problems import BusyError
from kinseq.api.routes.jobs import outcome
from kinseq.api.routing import CollectionName, TheStore
from kinseq.queries.collection import Selection
from kinseq.queries.colours import Colours, open_sources, unmerged
from kinseq.store.roster import Roster
from kinseq.store.store import Store
from kinseq.store.upkeep import GRAPH, OWN_GRAPHS, Started


@dataclass(frozen=True)
class GraphAccess:
    store: Store
    roster: Roster

    def _open(self, selection: Selection, merged: bool) -> Colours | Started:
        """The graphs, or else the job that they wait for."""
        roster, pending, settings = selection.roster, unmerged(selection), self.store.settings
        missing = sum(not roster.own_graph(genome) for genome in pending)
        needs_merge = not roster.graph or (merged and pending) or missing >= settings.merge_after
        if not needs_merge and (sources := open_sources(selection)):
            return Colours(selection, sources, settings.max_hits)
        return self.store.upkeep.join(GRAPH if needs_merge else OWN_GRAPHS, roster.name)

    def _reopen(self, selection: Selection, merged: bool) -> Colours | Started:
        """Genomes that came after the request are left out, or a stream of them could stall it."""
        return self._open(selection.within(self.store.roster(self.roster.name)), merged)

    async def open(self, selection: Selection, *, merged: bool) -> Colours:
        """With `merged`, the union graph holds every chosen genome."""
        found = await run_in_threadpool(self._open, selection, merged)
        deadline = asyncio.get_running_loop().time() + self.store.settings.graph_wait_seconds
        while not isinstance(found, Colours):
            job, ended = found
            try:
                async with asyncio.timeout_at(deadline):
                    await outcome(self.store, job.id, ended)
            except TimeoutError:
                detail = f"The graph is being built by job {job.id}. Ask again when that is done."
                latest = await run_in_threadpool(self.store.catalogue.job, job.id)
                raise BusyError("graph-building", detail, latest) from None
            found = await run_in_threadpool(self._reopen, selection, merged)
        return found


def _access(store: TheStore, collection: CollectionName) -> GraphAccess:
    return GraphAccess(store, store.roster(collection))


Graphs = Annotated[GraphAccess, Depends(_access)]
