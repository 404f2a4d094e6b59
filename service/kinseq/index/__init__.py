"""Typed wrappers over the C library. Arrays cross as numpy arrays, with the GIL released."""

from kinseq.index.aligner import Aligner, Scoring, Traced
from kinseq.index.binding import (
    Flags,
    Image,
    IndexFaultError,
    Integers,
    Numbers,
    kernels_in_use,
    labelled,
    mapped,
    numbers,
    passes_for,
    supported_kernels,
    use_kernels,
)
from kinseq.index.builder import Builder, Letters, reformed, sketch
from kinseq.index.collection import (
    Collection,
    MatchTables,
    Merger,
    Record,
    Segment,
    check_merged_frame,
    joined,
)
from kinseq.index.cores import in_parts
from kinseq.index.dawg import Dawg
from kinseq.index.genome import FORWARD, NO_STRAND, REVERSE, Index, Info, Searchable
from kinseq.index.graph import Graph, GraphMerger, Unitig, View, count_kmers, graph_of_genome
from kinseq.index.history import MOST_VERSIONS, History, PastIndex, extended, line_places
from kinseq.index.patterns import Patterns
from kinseq.index.stopping import Stop, check_stop
from kinseq.index.tolerance import STEPS_PER_RESULT, STEPS_PER_ROW, Allowance, Tolerance
from kinseq.index.tree import NO_NODE, Move, Rows, Side, Tree

__all__ = [
    "FORWARD",
    "MOST_VERSIONS",
    "NO_NODE",
    "NO_STRAND",
    "REVERSE",
    "STEPS_PER_RESULT",
    "STEPS_PER_ROW",
    "Aligner",
    "Allowance",
    "Builder",
    "Collection",
    "Dawg",
    "Flags",
    "Graph",
    "GraphMerger",
    "History",
    "Image",
    "Index",
    "IndexFaultError",
    "Info",
    "Integers",
    "Letters",
    "MatchTables",
    "Merger",
    "Move",
    "Numbers",
    "PastIndex",
    "Patterns",
    "Record",
    "Rows",
    "Scoring",
    "Searchable",
    "Segment",
    "Side",
    "Stop",
    "Tolerance",
    "Traced",
    "Tree",
    "Unitig",
    "View",
    "check_merged_frame",
    "check_stop",
    "count_kmers",
    "extended",
    "graph_of_genome",
    "in_parts",
    "joined",
    "kernels_in_use",
    "labelled",
    "line_places",
    "mapped",
    "numbers",
    "passes_for",
    "reformed",
    "sketch",
    "supported_kernels",
    "use_kernels",
]
