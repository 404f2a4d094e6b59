"""Chooses which new genomes are stored plain, and a reference for each of the others."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from kinseq.store.drafts import SKETCH_SIZE, Draft

# Below this share of common 21-mers, a relative index is never half the size of a plain one.
_LEAST_SIMILARITY = 0.55
_SHORTLIST = 4


@dataclass(eq=False)
class Candidate:
    """A plain index that is in the catalogue under `id`, or that this job is making."""

    name: str
    sketch: bytes
    file: str = ""
    id: int | None = None


@dataclass(frozen=True)
class Match:
    reference: Candidate
    similarity: float


def _hashes(sketch: bytes) -> NDArray[np.uint64]:
    return np.frombuffer(sketch, dtype="<u8")


def similarity(first: bytes, second: bytes) -> float:
    """Estimates the Jaccard index of two genomes' k-mers, as far as both sketches reach."""
    sketches = _hashes(first), _hashes(second)
    reach = min((each[-1] for each in sketches if len(each) == SKETCH_SIZE), default=2**64 - 1)
    ours, theirs = (each[each <= reach] for each in sketches)
    shared = len(np.intersect1d(ours, theirs, assume_unique=True))
    return shared / (len(ours) + len(theirs) - shared) if shared else 0.0


class _Neighbours:
    """Finds the nearest candidate by the hashes it shares, without comparing every pair."""

    def __init__(self, candidates: Iterable[Candidate]) -> None:
        self._holders: defaultdict[int, list[Candidate]] = defaultdict(list)
        for candidate in candidates:
            self.add(candidate)

    def add(self, candidate: Candidate) -> None:
        for value in _hashes(candidate.sketch).tolist():
            self._holders[value].append(candidate)

    def nearest(self, sketch: bytes) -> Match | None:
        values = _hashes(sketch).tolist()
        shared = Counter(chain.from_iterable(self._holders.get(value, ()) for value in values))
        matches = [
            Match(candidate, similarity(sketch, candidate.sketch))
            for candidate, _ in shared.most_common(_SHORTLIST)
        ]
        return max(matches, key=lambda match: match.similarity, default=None)


def _most_central_first(drafts: Sequence[Draft]) -> list[Draft]:
    """A genome is central if it has the k-mers that most others have, and lacks the rare ones."""
    sketches = [_hashes(draft.sketch) for draft in drafts]
    values, counts = np.unique(np.concatenate(sketches), return_counts=True)
    scores = [int(counts[np.searchsorted(values, sketch)].sum()) for sketch in sketches]
    return [drafts[i] for i in sorted(range(len(drafts)), key=lambda i: -scores[i])]


def plan(
    drafts: Sequence[Draft], candidates: Iterable[Candidate], too_far: Mapping[Draft, float]
) -> tuple[dict[Draft, Candidate], dict[Draft, Match]]:
    """The drafts to store plain, each as a new candidate, and the match of each other draft.

    `too_far` has the similarity at which a draft's relative index has already proved too large.
    """
    neighbours = _Neighbours(candidates)
    founders: dict[Draft, Candidate] = {}
    matches: dict[Draft, Match] = {}
    for draft in _most_central_first(drafts):
        match = neighbours.nearest(draft.sketch)
        if match and match.similarity > too_far.get(draft, _LEAST_SIMILARITY):
            matches[draft] = match
        else:
            founders[draft] = Candidate(draft.name, draft.sketch)
            neighbours.add(founders[draft])
    return founders, matches
