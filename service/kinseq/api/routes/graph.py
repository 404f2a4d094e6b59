"""A collection's coloured de Bruijn graph."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal, TypeVar

from fastapi import Path, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse

from kinseq.api import paging
from kinseq.api.access import needs
from kinseq.api.answers import large
from kinseq.api.graph_access import GraphAccess, Graphs
from kinseq.api.narrowing import Narrowing, select
from kinseq.api.routes.jobs import Wait, accepted, outcome
from kinseq.api.routing import COLLECTION, check_batch, new_router
from kinseq.api.schemas.base import DEFAULT_LIMIT, MOST_ITEMS, Json, Listing, Pasted
from kinseq.api.schemas.catalogue import Accepted
from kinseq.api.schemas.collection import Narrowed
from kinseq.api.schemas.graph import (
    DEFAULT_ALLELE_LENGTH,
    DEFAULT_RADIUS,
    EXAMPLE_KMER,
    EXAMPLE_SEQUENCE,
    Bubble,
    GraphQuery,
    GraphSummary,
    Group,
    KmerBatch,
    KmerGenomes,
    KmerMatchLists,
    MarkerQuery,
    Markers,
    Neighbourhood,
    Subgraph,
    Unitig,
)
from kinseq.api.threads import compute
from kinseq.formats.gfa import write_gfa
from kinseq.index import Flags
from kinseq.letters import normalised
from kinseq.queries import differences, filters, unitigs
from kinseq.queries.collection import Selection
from kinseq.queries.colours import Colours, check_kmer, check_kmers
from kinseq.queries.patterns import LETTERS, check_letters
from kinseq.store.roster import Roster
from kinseq.store.upkeep import GRAPH

router = new_router("Graph")

_GRAPH = COLLECTION + "/graph"
_Result = TypeVar("_Result")
_Sequence = Annotated[Pasted, Query(examples=[EXAMPLE_SEQUENCE])]


async def _ask(
    graphs: GraphAccess, narrowed: Narrowed, query: Callable[[Colours], _Result], *, merged: bool
) -> _Result:
    selection = await run_in_threadpool(select, graphs.roster, narrowed)
    return await compute(partial(query, await graphs.open(selection, merged=merged)))


def _checked(sequence: str) -> str:
    check_letters([sequence], LETTERS, "sequence", may_be_empty=True)
    return normalised(sequence)


@router.get(_GRAPH, response_model=GraphSummary)
async def graph_summary(graphs: Graphs, narrowed: Narrowing) -> Json:
    """Its k-mers, core and accessory, its unitigs and its size."""
    return await _ask(graphs, narrowed, unitigs.summary, merged=True)


@router.post(_GRAPH + "/build", response_model=GraphSummary, responses={202: {"model": Accepted}})
async def build_graph(graphs: Graphs, wait: Wait = False) -> Any:
    """Merges every genome into the union graph. A query that needs this starts it by itself."""
    job, ended = await run_in_threadpool(graphs.store.upkeep.start, GRAPH, graphs.roster.name)
    if not wait:
        return accepted(job)
    await outcome(graphs.store, job.id, ended)
    roster = await run_in_threadpool(graphs.store.roster, graphs.roster.name)
    return await graph_summary(GraphAccess(graphs.store, roster), Narrowed())


@router.get(_GRAPH + "/kmers/{kmer}", response_model=Neighbourhood)
async def graph_kmer(
    graphs: Graphs, kmer: Annotated[Pasted, Path(examples=[EXAMPLE_KMER])], narrowed: Narrowing
) -> Json:
    """The genomes that have a k-mer, and the k-mers that overlap it by k - 1 bases."""
    kmer = check_kmer(kmer, graphs.roster.k)
    return await _ask(graphs, narrowed, lambda colours: colours.around(kmer), merged=False)


@router.post(_GRAPH + "/kmers", response_model=KmerGenomes)
@needs("read")
async def graph_kmers(graphs: Graphs, batch: KmerBatch) -> Response:
    """The genomes that have each of many k-mers."""
    check_batch(graphs.store, batch.kmers)
    await run_in_threadpool(check_kmers, batch.kmers, graphs.roster.k)

    def answer(colours: Colours) -> Response:
        return large({"genomes": colours.of_kmers(batch.kmers)})

    return await _ask(graphs, batch, answer, merged=False)


@router.post(_GRAPH + "/query", response_model=KmerMatchLists)
@needs("read")
async def graph_query(graphs: Graphs, query: GraphQuery) -> Response:
    """How many of each sequence's k-mers each genome has."""
    check_batch(graphs.store, query.sequences)
    await run_in_threadpool(check_letters, query.sequences, LETTERS, "sequence", may_be_empty=True)

    def answer(colours: Colours) -> Response:
        return large({"results": colours.query(query.sequences, query.threshold, runs=query.runs)})

    return await _ask(graphs, query, answer, merged=False)


@router.get(_GRAPH + "/unitig", response_model=Unitig)
async def graph_unitig(
    graphs: Graphs, kmer: Annotated[Pasted, Query(examples=[EXAMPLE_KMER])], narrowed: Narrowing
) -> Json:
    """The unitig that holds a k-mer, on that k-mer's strand."""
    kmer, max_work = check_kmer(kmer, graphs.roster.k), graphs.store.settings.max_work
    return await _ask(
        graphs, narrowed, lambda colours: unitigs.unitig(colours, kmer, max_work), merged=True
    )


@router.get(
    _GRAPH + "/subgraph", response_model=Subgraph, responses={200: {"content": {"text/plain": {}}}}
)
async def graph_subgraph(
    graphs: Graphs,
    sequence: _Sequence,
    narrowed: Narrowing,
    radius: Annotated[int, Query(ge=0, description="In links between unitigs.")] = DEFAULT_RADIUS,
    limit: Annotated[
        int, Query(ge=1, le=MOST_ITEMS, description="The most unitigs.")
    ] = DEFAULT_LIMIT,
    form: Annotated[Literal["json", "gfa"], Query(alias="format")] = "json",
) -> Json | Response:
    """The unitigs that hold a sequence's k-mers, those near them, and their links."""
    sequence, max_work = _checked(sequence), graphs.store.settings.max_work

    def answer(colours: Colours) -> Json | Response:
        found = unitigs.subgraph(colours, sequence, radius, limit, max_work)
        return found if form == "json" else PlainTextResponse("".join(write_gfa(found)))

    return await _ask(graphs, narrowed, answer, merged=True)


@router.get(_GRAPH + "/bubbles", response_model=Listing[Bubble])
async def graph_bubbles(
    graphs: Graphs,
    sequence: _Sequence,
    narrowed: Narrowing,
    pages: paging.Paging,
    max_length: Annotated[
        int, Query(ge=1, le=MOST_ITEMS, description="Of another allele, with both anchors.")
    ] = DEFAULT_ALLELE_LENGTH,
) -> Json:
    """The places where some genome leaves a sequence and rejoins it, with each allele's genomes."""
    sequence, max_work = _checked(sequence), graphs.store.settings.max_work

    def answer(colours: Colours) -> Json:
        found = differences.Bubbles(colours, sequence, max_length, max_work)
        return pages.of(sequence, max_length).page(found.after, lambda each: each["key"], 0)

    return await _ask(graphs, narrowed, answer, merged=True)


def _group(roster: Roster, group: Group) -> Flags:
    if not isinstance(group, Narrowed):
        terms = [group] if isinstance(group, str) else group
        where = [term for term in terms if filters.is_filter(term)]
        names = [term for term in terms if not filters.is_filter(term)]
        group = Narrowed(genomes=None if where and not names else names, where=where)
    return select(roster, group).chosen


def _groups(roster: Roster, query: MarkerQuery) -> tuple[Selection, Selection]:
    among = select(roster, query).chosen
    present = among & _group(roster, query.present_in)
    absent = ~present if query.absent_from is None else _group(roster, query.absent_from)
    return Selection(roster, present), Selection(roster, among & absent)


@router.post(_GRAPH + "/markers", response_model=Markers)
@needs("read")
async def graph_markers(graphs: Graphs, query: MarkerQuery) -> Json:
    """The stretches whose k-mers are in all of one group and none of another, longest first."""
    present, absent = await run_in_threadpool(_groups, graphs.roster, query)
    differences.check_groups(present, absent)
    either = Selection(graphs.roster, present.chosen | absent.chosen)
    colours = await graphs.open(either, merged=True)

    def answer() -> Json:
        roster = colours.selection.roster
        # Genomes may have been deleted while the graph was built.
        groups = present.within(roster), absent.within(roster)
        differences.check_groups(*groups)
        file = roster.graph and roster.graph.path.name
        scope = [file, *(group.names() for group in groups), query.min_length]
        [start] = paging.decode(scope, query.cursor, int) if query.cursor else [0]
        page, max_work = slice(start, start + query.limit), graphs.store.settings.max_work
        found = differences.markers(colours, groups, query.min_length, page, max_work)
        following = paging.encode(scope, page.stop) if page.stop < found.count else None
        return vars(found) | {"next": following}

    return await compute(answer)
