"""One index of a reference's dependants: making it, and searching it."""

from typing import Any

import numpy as np

from kinseq.index._native import ffi, lib
from kinseq.index.binding import Flags, Image, Numbers, blank, check, pointer
from kinseq.index.builder import finished, sorted_suffixes
from kinseq.index.genome import NO_STRAND, Index
from kinseq.index.patterns import Patterns
from kinseq.index.tolerance import STEPS_PER_RESULT, Tolerance

_LETTERS = 1 << 13  # a core's share of a batch at a time


class Merger:
    def __init__(self, reference: Index) -> None:
        made = ffi.new("ks_merger **")
        check(lib.ks_merger_new(reference.handle, made))
        self._handle = ffi.gc(made[0], lib.ks_merger_free)
        self._reference = reference

    def add(self, member: Index) -> None:
        check(lib.ks_merger_add(self._handle, member.handle))

    def image(self) -> bytes:
        suffix_array = sorted_suffixes(lib.ks_merger_text, self._handle)
        return finished(lib.ks_merger_finish, self._handle, suffix_array)


class MergedIndex:
    """A pattern that needs more than `most_rows` located is only flagged as skipped."""

    def __init__(self, image: Image, reference: Index) -> None:
        self._image = ffi.from_buffer(image)
        self.reference = reference
        opened = ffi.new("ks_collection **")
        check(lib.ks_collection_open(self._image, len(image), reference.handle, opened))
        self.handle: Any = ffi.gc(opened[0], lib.ks_collection_close)
        self.members: int = lib.ks_collection_members(self.handle)

    def _search(
        self,
        patterns: Patterns,
        tolerance: Tolerance,
        strand: int | None,
        most_rows: int,
        **outputs: Any,
    ) -> tuple[int, Flags]:
        skipped = np.empty(len(patterns), dtype=np.bool_)
        fields = {
            "tolerance": tolerance.handle,
            "unwanted_strand": NO_STRAND if strand is None else 1 - strand,
            "most_rows": most_rows,
            "skipped": pointer(skipped, "bool"),
        }
        query = ffi.new("ks_collection_query *", fields | outputs)
        tolerance.check(lib.ks_collection_search(self.handle, patterns.handle, query))
        return query.hit_count, skipped

    def count(
        self, patterns: Patterns, tolerance: Tolerance, strand: int | None, most_rows: int
    ) -> tuple[Numbers, Flags]:
        """Each pattern's hits in each member."""
        counts = np.zeros((len(patterns), self.members), dtype=np.int64)

        def on_part(part: slice, some: Patterns) -> Flags:
            with tolerance.share() as own:
                return self._search(some, own, strand, most_rows, counts=pointer(counts[part]))[1]

        return counts, np.concatenate(patterns.in_parts(_LETTERS, on_part))

    def locate(
        self, patterns: Patterns, tolerance: Tolerance, strand: int | None, most_rows: int
    ) -> tuple[Numbers, Flags]:
        """Each hit's pattern, member, contig, start, strand and mismatches."""
        work = tolerance.handle.work
        capacity = min(16 * len(patterns) * self.members, 1 << 20)
        while True:
            hits = blank(capacity, 6)
            room = {"hits": pointer(hits, "ks_member_hit"), "capacity": capacity}
            count, skipped = self._search(patterns, tolerance, strand, most_rows, **room)
            if count <= capacity:
                return hits[:count], skipped
            capacity, tolerance.handle.work = count, work
            tolerance.require(count * STEPS_PER_RESULT)
