"""Chooses among anchors, so that no letter has two counterparts and repeats stay in place."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from kinseq.comparison.anchors import SHORTEST, Anchor

# A chain bridges this much, so a shorter stretch that has moved counts as lost and gained.
LONGEST_BRIDGE = 10_000
_LIGHTEST_CHAIN = 50
_LOOK_BACK = 32


def _gain(last: Anchor, anchor: Anchor) -> int:
    """What following `last` with `anchor` is worth, or 0 if it cannot."""
    gaps = anchor.start - last.end, anchor.to_start - last.to_end
    added = anchor.length + min(0, *gaps)
    if added <= 0 or max(gaps) > LONGEST_BRIDGE:
        return 0
    drift = abs(gaps[0] - gaps[1])
    return added - drift.bit_length() ** 2 or -1


def _chains(anchors: Sequence[Anchor]) -> Iterator[list[Anchor]]:
    """Collinear chains of one course's sorted anchors, by dynamic programming."""
    scores: list[int] = []
    previous: list[int] = []
    for number, anchor in enumerate(anchors):
        score, best = anchor.length, -1
        for last in reversed(range(max(number - _LOOK_BACK, 0), number)):
            if scores[last] + anchor.length > score:
                gain = _gain(anchors[last], anchor)
                score, best = max((score, best), (scores[last] + gain if gain else 0, last))
        scores.append(score)
        previous.append(best)
    unused = set(range(len(anchors)))
    for number in sorted(unused, key=lambda each: -scores[each]):
        chain, link = [], number
        while link in unused:
            unused.remove(link)
            chain.append(anchors[link])
            link = previous[link]
        if chain:
            yield chain[::-1]


def _free(taken: bytearray, start: int, end: int) -> Iterator[tuple[int, int]]:
    while (start := taken.find(0, start, end)) >= 0:
        stop = taken.find(1, start, end)
        yield start, (start := end if stop < 0 else stop)


class Pairing:
    """The anchors chosen so far, which hold their letters and the gaps that they bridge."""

    def __init__(self, lengths: Sequence[int], to_lengths: Sequence[int]) -> None:
        self.anchors: list[Anchor] = []
        self._taken = [bytearray(length) for length in lengths]
        self._to_taken = [bytearray(length) for length in to_lengths]

    def free_regions(self) -> list[tuple[int, int, int]]:
        """Of the target."""
        return [
            (contig, *region)
            for contig, taken in enumerate(self._to_taken)
            for region in _free(taken, 0, len(taken))
        ]

    def _take(self, first: Anchor, last: Anchor) -> None:
        self._taken[first.contig][first.start : last.end] = b"\1" * (last.end - first.start)
        start, length = (
            (last if last.is_reversed else first).forward_to_start,
            last.to_end - first.to_start,
        )
        self._to_taken[first.to_contig][start : start + length] = b"\1" * length

    def add(self, anchors: Sequence[Anchor]) -> None:
        """They ascend on both sides, and their letters are free."""
        self.anchors += anchors
        for last, anchor in pairwise([*anchors[:1], *anchors]):
            gap = max(anchor.start - last.end, anchor.to_start - last.to_end)
            is_bridged = last.course == anchor.course and gap <= LONGEST_BRIDGE
            self._take(last if is_bridged else anchor, anchor)

    def _free_parts(self, anchor: Anchor) -> Iterator[Anchor]:
        for start, end in _free(self._taken[anchor.contig], anchor.start, anchor.end):
            other = anchor.part(start - anchor.start, end - anchor.start).swapped()
            for first, last in _free(self._to_taken[other.contig], other.start, other.end):
                yield other.part(first - other.start, last - other.start).swapped()

    def choose(self, candidates: Iterable[Anchor]) -> None:
        """The heaviest chains first take what is free."""
        courses = groupby(sorted(candidates), lambda each: each.course)
        chains = [chain for _, anchors in courses for chain in _chains(list(anchors))]
        for chain in sorted(chains, key=lambda anchors: -sum(each.length for each in anchors)):
            kept: list[Anchor] = []
            for last, anchor in zip([None, *chain], chain, strict=False):
                overlap = (
                    max(0, last.end - anchor.start, last.to_end - anchor.to_start) if last else 0
                )
                parts = self._free_parts(anchor.part(overlap, anchor.length))
                kept += sorted(part for part in parts if part.length >= SHORTEST)
            if sum(each.length for each in kept) >= _LIGHTEST_CHAIN:
                self.add(kept)
