"""The super-maximal exact matches (SMEMs) of sequences against many genomes at once."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from kinseq.index import Allowance, MatchTables, Numbers, joined
from kinseq.queries.collection import UNLIMITED, Selection, in_order
from kinseq.queries.hits import NamedHit, too_many
from kinseq.queries.matching import checked_queries
from kinseq.store.roster import Roster

_REMEDY = "Raise `min_length`, lower `max_hits`, or leave out sequence of low complexity"
# The columns of a table of matches, and the one by which a hit names its match.
_START, _LENGTH, _HITS, _GENOMES = range(4)
_MATCH = 0
_ROWS_AT_ONCE = 3000


def _combined(first: MatchTables, second: MatchTables, hits_each: int) -> MatchTables:
    """Returns the matches in two sets of genomes together, from those in each.

    A match stays unless it lies within a longer one, and equal matches become one.
    """
    both = joined([first, second])
    spans = np.column_stack([both.matches[:, _START], -both.matches[:, _LENGTH]])
    distinct, numbers = np.unique(spans, axis=0, return_inverse=True)
    matches = np.zeros((len(distinct), 4), dtype=np.int64)
    matches[:, _START], matches[:, _LENGTH] = distinct[:, 0], -distinct[:, 1]
    np.add.at(matches[:, _HITS:], numbers, both.matches[:, _HITS:])

    ends = matches[:, _START] + matches[:, _LENGTH]
    earlier_ends = np.maximum.accumulate(np.append(0, ends))[:-1]
    is_kept = ends > earlier_ends
    owners = numbers[both.hits[:, _MATCH]]
    hits = both.hits[is_kept[owners]]
    hits[:, _MATCH] = (np.cumsum(is_kept) - 1)[owners[is_kept[owners]]]
    hits = in_order([hits])
    rank_in_match = np.arange(len(hits)) - np.searchsorted(hits[:, _MATCH], hits[:, _MATCH])
    return MatchTables(matches[is_kept], hits[rank_in_match < hits_each])


def _named_hits(roster: Roster, found: MatchTables) -> list[list[NamedHit]]:
    """Returns the hits of each match."""
    lengths = found.matches[:, _LENGTH].tolist()
    named: list[list[NamedHit]] = [[] for _ in lengths]
    for match, genome, contig, start, strand, _ in found.hits.tolist():
        member = roster.genomes[genome]
        named[match].append(
            {
                "genome": member.name,
                "contig": member.contigs.names[contig],
                "start": start,
                "end": start + lengths[match],
                "strand": "+-"[strand],
            }
        )
    return named


def _by_query(roster: Roster, found: MatchTables, bounds: Numbers) -> list[dict[str, Any]]:
    """Returns the results of some queries, whose matches lie between neighbouring bounds."""
    first, end = bounds[0], bounds[-1]
    hits = found.hits[slice(*np.searchsorted(found.hits[:, _MATCH], [first, end]))].copy()
    hits[:, _MATCH] -= first
    some = MatchTables(found.matches[first:end], hits)
    matches = [
        {
            "query_start": start,
            "query_end": start + length,
            "count": count,
            "genome_count": genome_count,
            "hits": named,
        }
        for (start, length, count, genome_count), named in zip(
            some.matches.tolist(), _named_hits(roster, some), strict=True
        )
    ]
    return [{"matches": matches[start:stop]} for start, stop in pairwise((bounds - first).tolist())]


def _in_slices(
    roster: Roster, found: MatchTables, query_lengths: Numbers
) -> Iterator[list[dict[str, Any]]]:
    """Yields the queries' results, a few thousand rows at a time or else one by one."""
    query_starts = np.append(0, np.cumsum(query_lengths))
    bounds = np.searchsorted(found.matches[:, _START], query_starts)
    found.matches[:, _START] -= np.repeat(query_starts[:-1], np.diff(bounds))
    rows_before = np.arange(len(bounds)) + bounds + np.searchsorted(found.hits[:, _MATCH], bounds)
    first = 0
    while first < len(query_lengths):
        fitting = np.searchsorted(rows_before, rows_before[first] + _ROWS_AT_ONCE, "right") - 1
        end = max(int(fitting), first + 1)
        yield _by_query(roster, found, bounds[first : end + 1])
        first = end


def maximal_matches(
    selection: Selection,
    sequences: Sequence[str],
    min_length: int,
    hits_each: int,
    max_work: int,
    max_hits: int,
) -> Iterator[list[dict[str, Any]]]:
    """Returns each sequence's matches from left to right, with at most `hits_each` hits of each.

    The results are made as they are needed, in slices of the sequences.
    """
    queries, allowance = checked_queries(sequences), partial(Allowance, max_work, _REMEDY)
    min_length, hits_each = min(min_length, UNLIMITED), min(hits_each, max_hits + 1)

    def check_size(size: int) -> None:
        if size > max_hits:
            raise too_many(max_hits)

    found = MatchTables(np.empty((0, 4), dtype=np.int64), np.empty((0, 6), dtype=np.int64))
    for collection in selection.collections():
        own = collection.matches(queries, min_length, hits_each, allowance, check_size)
        found = _combined(found, own, hits_each) if len(found.matches) else own
    check_size(max(len(found.matches), len(found.hits)))
    return _in_slices(selection.roster, found, queries.lengths)
