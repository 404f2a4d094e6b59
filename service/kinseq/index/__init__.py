"""Typed wrappers over the C library. Arrays cross as numpy arrays, with the GIL released."""

from kinseq.index.binding import (
    Image,
    IndexFaultError,
    Integers,
    Numbers,
    kernels_in_use,
    mapped,
    supported_kernels,
    use_kernels,
)
from kinseq.index.builder import Builder, Letters, sketch
from kinseq.index.collection import Flags, MergedIndex, Merger
from kinseq.index.genome import FORWARD, NO_STRAND, REVERSE, Index, Info, Patterns
from kinseq.index.tolerance import STEPS_PER_RESULT, STEPS_PER_ROW, Tolerance
from kinseq.index.tree import NO_NODE, Algorithm, Move, Rows, Side, Tree

__all__ = [
    "FORWARD",
    "NO_NODE",
    "NO_STRAND",
    "REVERSE",
    "STEPS_PER_RESULT",
    "STEPS_PER_ROW",
    "Algorithm",
    "Builder",
    "Flags",
    "Image",
    "Index",
    "IndexFaultError",
    "Info",
    "Integers",
    "Letters",
    "MergedIndex",
    "Merger",
    "Move",
    "Numbers",
    "Patterns",
    "Rows",
    "Side",
    "Tolerance",
    "Tree",
    "kernels_in_use",
    "mapped",
    "sketch",
    "supported_kernels",
    "use_kernels",
]
