"""Typed wrappers over the C library. Arrays cross as numpy arrays, with the GIL released."""

from kinseq.index.binding import (
    IndexFaultError,
    Integers,
    Numbers,
    kernels_in_use,
    supported_kernels,
    use_kernels,
)
from kinseq.index.builder import Builder, Letters, sketch
from kinseq.index.genome import FORWARD, NO_STRAND, REVERSE, Index, Info, Patterns
from kinseq.index.tree import NO_NODE, Algorithm, Move, Rows, Side, Tree

__all__ = [
    "FORWARD",
    "NO_NODE",
    "NO_STRAND",
    "REVERSE",
    "Algorithm",
    "Builder",
    "Index",
    "IndexFaultError",
    "Info",
    "Integers",
    "Letters",
    "Move",
    "Numbers",
    "Patterns",
    "Rows",
    "Side",
    "Tree",
    "kernels_in_use",
    "sketch",
    "supported_kernels",
    "use_kernels",
]
