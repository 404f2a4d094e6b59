/* Select on a relative sequence through select on its reference (Boucher et al., "Relative
 * Select", Theorem 1).
 *
 * The paper stores, for each symbol, which of its occurrences are inserted and which deleted. That
 * is a second copy of the edits. Here a sparse sample says about where the occurrence lies, and the
 * edits there give its rank in the reference to within a few. Selecting that occurrence in the
 * reference and crossing back shows the exact error, which the next try removes. Tries narrow a
 * range of reference ranks, so one or two are usual and O(log n) the worst; if the range empties,
 * the occurrence is an insertion. */
#ifndef KS_RELATIVE_RELATIVE_SELECT_H
#define KS_RELATIVE_RELATIVE_SELECT_H

#include "relative/relative_sequence.h"

typedef struct {
    unsigned symbol;
    unsigned tries;
    uint64_t rank;
    uint64_t candidate; /* the reference rank to try next, in [low, high) */
    uint64_t low;
    uint64_t high;
    uint64_t start; /* the answer lies in [start, end) */
    uint64_t end;
} ks_select_search;

KS_INLINE void ks_select_propose(ks_select_search *search, uint64_t candidate) {
    enum { TRIES_BEFORE_BISECTING = 4 };
    if (KS_UNLIKELY(search->tries++ >= TRIES_BEFORE_BISECTING))
        candidate = (search->low + search->high) / 2;
    candidate = (int64_t)candidate < 0 ? 0 : candidate;
    search->candidate = ks_max(search->low, ks_min(candidate, search->high - 1));
}

KS_INLINE ks_select_search ks_select_begin(const ks_relative_sequence *sequence, unsigned symbol,
                                           uint64_t rank, ks_bracket bracket) {
    ks_select_search search = {
        .symbol = symbol,
        .rank = rank,
        .high = sequence->reference->totals[symbol],
        .start = bracket.low,
        .end = bracket.high,
    };
    ks_cursor near = ks_relative_seek(sequence, bracket.guess);
    ks_select_propose(&search, rank - ks_cursor_net(sequence, &near, symbol));
    return search;
}

/* Judges the candidate, which the reference has at `reference_position`. If it is the occurrence
 * sought, its position is left in `start`. */
KS_INLINE bool ks_select_try(const ks_relative_sequence *sequence, ks_select_search *search,
                             uint64_t reference_position) {
    ks_cursor cursor = ks_relative_seek_reference(sequence, reference_position);
    uint64_t net = ks_cursor_net(sequence, &cursor, search->symbol);
    uint64_t rank = search->candidate + net;
    bool too_far = rank > search->rank;
    search->high = too_far ? search->candidate : search->high;
    search->end = too_far ? ks_min(search->end, cursor.position) : search->end;
    search->low = too_far ? search->low : search->candidate + 1;
    search->start = too_far ? search->start : ks_max(search->start, cursor.position);
    bool found = (rank == search->rank) & cursor.aligned;
    ks_select_propose(search, search->rank - net);
    return found;
}

/* Once no candidate is left, `low` of the reference's occurrences precede the answer and no other
 * lies in [start, end). There the net count only rises, at the symbol's insertions. */
KS_OUTLINE uint64_t ks_select_insertion(const ks_relative_sequence *sequence,
                                        const ks_select_search *search) {
    uint64_t start = search->start, last = search->end - 1;
    while (start < last) {
        uint64_t middle = (start + last) / 2;
        ks_cursor after = ks_relative_point(sequence, middle + 1, false);
        bool passed = search->low + ks_cursor_net(sequence, &after, search->symbol) > search->rank;
        last = passed ? middle : last;
        start = passed ? start : middle + 1;
    }
    return start;
}

/* At most KS_LANES selects, each of an occurrence that exists. */
KS_OUTLINE void ks_relative_select_lanes(const ks_relative_sequence *sequence,
                                         const uint8_t *symbols, const uint64_t *ranks,
                                         size_t count, uint64_t *positions) {
    const ks_plain_sequence *reference = sequence->reference;
    ks_bracket brackets[KS_LANES];
    ks_select_search searches[KS_LANES];
    uint64_t reference_positions[KS_LANES];
    uint8_t open[KS_LANES];

    for (size_t i = 0; i < count; i++) {
        brackets[i] = ks_select_bracket(&sequence->samples, symbols[i], ranks[i]);
        ks_relative_prefetch(sequence, brackets[i].guess);
    }
    for (size_t i = 0; i < count; i++) {
        searches[i] = ks_select_begin(sequence, symbols[i], ranks[i], brackets[i]);
        ks_select_samples_prefetch(&reference->samples, symbols[i], searches[i].candidate);
        open[i] = (uint8_t)i;
    }
    while (count) {
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            const ks_select_search *search = &searches[open[i]];
            if (KS_UNLIKELY(search->low == search->high)) {
                positions[open[i]] = ks_select_insertion(sequence, search);
                continue;
            }
            ks_plain_select_prefetch(reference, search->symbol, search->candidate);
            open[kept++] = open[i];
        }
        for (size_t i = 0; i < kept; i++)
            reference_positions[i] =
                ks_plain_select(reference, searches[open[i]].symbol, searches[open[i]].candidate);
        count = 0;
        for (size_t i = 0; i < kept; i++) {
            uint8_t lane = open[i];
            bool found = ks_select_try(sequence, &searches[lane], reference_positions[i]);
            positions[lane] = searches[lane].start;
            open[count] = lane;
            count += !found;
        }
    }
}

#endif
