"""The best local score in each piece of a genome, by Opal's vectorised Smith-Waterman.

This finds the places to align when the scoring leaves the DAWG too little to prune.
"""

import re

import numpy as np
import pyopal
from scoring_matrices.lib import ScoringMatrix

from kinseq.index import Index, Numbers, Scoring
from kinseq.letters import normalised
from kinseq.store.genome_cache import OpenGenome

_ALPHABET = "ACGTN"
# Pieces overlap by an alignment's longest span, and start this many spans apart.
_SPANS_PER_PIECE = 8
# In a step of work: the cells that Opal fills, the letters read, and the cells of a piece aligned.
_SCANNED_CELLS, _READ_LETTERS, _ALIGNED_CELLS = 1024, 32, 8


def _bases(index: Index) -> int:
    return index.info.rows // (1 + index.info.both_strands)


def scan_steps(index: Index, length: int) -> int:
    return _bases(index) * length // _SCANNED_CELLS + _bases(index) // _READ_LETTERS


def scan_and_trace_steps(index: Index, length: int, scoring: Scoring) -> int:
    """With those of then aligning one piece."""
    piece = min(_bases(index), (_SPANS_PER_PIECE + 1) * scoring.longest_span(length, 1))
    return scan_steps(index, length) + piece * length // _ALIGNED_CELLS


class Scan:
    def __init__(self, genome: OpenGenome, query: str, scoring: Scoring) -> None:
        self._length = len(query)
        span = scoring.longest_span(len(query), 1)
        stride, places, pieces = _SPANS_PER_PIECE * span, [], []
        for contig, length in enumerate(genome.contigs.lengths):
            letters = normalised(genome.index.extract(contig, 0, length).decode())
            for first, last in (found.span() for found in re.finditer("[ACGT]+", letters)):
                for start in range(first, max(last - span, first + 1), stride):
                    places.append((contig, start, end := min(start + stride + span, last)))
                    pieces.append(letters[start:end])
        table = [[scoring.mismatch] * len(_ALPHABET) for _ in _ALPHABET]
        for base in range(len("ACGT")):
            table[base][base] = scoring.match
        matrix, opening = ScoringMatrix(table, _ALPHABET), scoring.gap_open + scoring.gap_extend
        opal = pyopal.Aligner(matrix, gap_open=opening, gap_extend=scoring.gap_extend)
        results = opal.align(
            re.sub("[^ACGT]", "N", normalised(query)),
            pyopal.Database(pieces, alphabet=opal.alphabet),
            mode="score",
            algorithm="sw",
        )
        self._places = np.array(places, dtype=np.int64)
        self._scores = np.array([each.score for each in results], dtype=np.int64)

    def reached_by(self, count: int) -> int:
        """A score that so many separate alignments reach. One meets at most three pieces."""
        rank = 3 * (count - 1) + 1
        return int(np.sort(self._scores)[-rank]) if rank <= len(self._scores) else 0

    def seeds(self, min_score: int) -> Numbers:
        """The pieces that reach it, as the seeds of an Aligner."""
        places = self._places[self._scores >= min_score]
        seeds = np.zeros((len(places), 6), dtype=np.int64)
        seeds[:, 1:4], seeds[:, 5] = places, self._length
        return seeds
