"""Where genomes differ in a union graph: bubbles along a sequence, and markers of a group."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinseq.errors import BadInputError, quoted
from kinseq.index import STEPS_PER_RESULT, Allowance, View
from kinseq.letters import reverse_complement
from kinseq.queries.collection import Selection
from kinseq.queries.colours import Colours

_Json = dict[str, Any]


class Bubbles:
    """Each has two of a sequence's k-mers as its anchors. Its key orders it by their places."""

    def __init__(self, colours: Colours, sequence: str, max_length: int, max_work: int) -> None:
        self._colours = colours
        self._sequence = sequence
        self._allowance = Allowance(max_work, "Use a shorter sequence or a smaller `max_length`")
        self._paths: dict[int, list[str]] = defaultdict(list)
        graph, is_chosen = colours.union.graph, colours.union.genomes >= 0
        for first, last, letters in graph.detours(sequence, is_chosen, max_length, self._allowance):
            self._paths[first << 32 | last].append(sequence[first : first + graph.k] + letters)

    def _bubble(self, key: int) -> _Json:
        start, end = key >> 32, key % 2**32 + self._colours.k
        sequences = [self._sequence[start:end], *sorted(self._paths[key])]
        self._allowance.spend(sum(map(len, sequences)))
        results = self._colours.query(sequences, 1, runs=False)
        alleles = [
            {
                "sequence": sequence,
                # An ambiguous letter takes k-mers away, and then no genome has them all.
                "genomes": list(result["genomes"])
                * (result["kmers"] == len(sequence) - self._colours.k + 1),
                "is_query": not number,
            }
            for number, (sequence, result) in enumerate(zip(sequences, results, strict=True))
        ]
        return {"key": key, "start": start, "end": end, "alleles": alleles}

    def after(self, key: int, limit: int) -> list[_Json]:
        return [self._bubble(each) for each in sorted(k for k in self._paths if k > key)[:limit]]


def check_groups(present: Selection, absent: Selection) -> None:
    if not present.chosen.any():
        raise BadInputError("bad-groups", "`present_in` chooses no genome. Give at least one.")
    if both := Selection(present.roster, present.chosen & absent.chosen).names():
        raise BadInputError(
            "bad-groups",
            f"Genome {quoted(both[0])} is in both `present_in` and `absent_from`, so no "
            "k-mer could be a marker. Take it out of one.",
        )


@dataclass(frozen=True)
class Markers:
    kmers: int
    count: int
    items: list[_Json]


def markers(
    colours: Colours,
    groups: tuple[Selection, Selection],
    min_length: int,
    page: slice,
    max_work: int,
) -> Markers:
    """The unitigs of the k-mers that all of one group have and none of the other, longest first."""
    graph = colours.union.graph
    present, absent = (colours.union.colours_among(group.chosen) for group in groups)
    view = View(graph, (graph.weigh(present) == present.sum()) & (graph.weigh(absent) == 0))
    unitigs = view.list_unitigs()
    unitigs = unitigs[unitigs[:, 1] + graph.k - 1 >= min_length]
    allowance, items = Allowance(max_work, "Use a smaller `limit`"), []
    for node, kmers in unitigs[np.argsort(-unitigs[:, 1], kind="stable")][page].tolist():
        allowance.spend(graph.k * STEPS_PER_RESULT)
        if found := view.unitig(graph.spell(node), allowance):
            sequence = min(found.sequence, reverse_complement(found.sequence))
            items.append({"sequence": sequence, "length": len(sequence), "kmers": kmers})
    return Markers(int(graph.set_sizes()[view.is_visible].sum()), len(unitigs), items)
