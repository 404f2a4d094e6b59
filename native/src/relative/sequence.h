/* One interface to plain and relative sequences, so that each algorithm above is written once.
 *
 * A query has three stages, and a batch runs each stage for all its lanes before the next:
 * prefetch the edits; cross them to a place in the plain sequence, and prefetch that; read it. For
 * a plain sequence the second stage does nothing. */
#ifndef KS_RELATIVE_SEQUENCE_H
#define KS_RELATIVE_SEQUENCE_H

#include "relative/relative_select.h"

typedef struct {
    const ks_plain_sequence *plain;       /* the sequence itself, or its reference */
    const ks_relative_sequence *relative; /* NULL for a plain sequence */
} ks_sequence;

/* A rank that waits for the plain sequence. */
typedef struct {
    uint64_t plain_position;
    uint64_t net;
    bool aligned;
    bool inserted_here; /* whether the position holds an insertion of the symbol */
} ks_pending_rank;

KS_INLINE uint64_t ks_sequence_total(ks_sequence sequence, unsigned symbol) {
    return sequence.relative ? sequence.relative->totals[symbol] : sequence.plain->totals[symbol];
}

KS_INLINE void ks_sequence_prefetch(ks_sequence sequence, uint64_t position) {
    if (sequence.relative)
        ks_relative_prefetch(sequence.relative, position);
    else
        ks_plain_prefetch(sequence.plain, position);
}

KS_INLINE ks_pending_rank ks_rank_begin(ks_sequence sequence, unsigned symbol, uint64_t position) {
    if (!sequence.relative)
        return (ks_pending_rank){.plain_position = position, .aligned = true};
    ks_cursor cursor = ks_relative_seek(sequence.relative, position);
    ks_plain_prefetch(sequence.plain, cursor.reference_position);
    return (ks_pending_rank){
        .plain_position = cursor.reference_position,
        .net = ks_cursor_net(sequence.relative, &cursor, symbol),
        .aligned = cursor.aligned,
        .inserted_here = !cursor.aligned & (ks_cursor_inserted_symbol(&cursor) == symbol),
    };
}

/* The rank, and in `here` whether the position, if it is not the end, holds the symbol. */
KS_INLINE uint64_t ks_rank_finish_and_test(ks_sequence sequence, unsigned symbol,
                                           const ks_pending_rank *pending, bool *here) {
    uint64_t rank = ks_plain_rank_and_test(sequence.plain, symbol, pending->plain_position, here);
    *here = (*here & pending->aligned) | pending->inserted_here;
    return rank + pending->net;
}

KS_INLINE uint64_t ks_rank_finish(ks_sequence sequence, unsigned symbol,
                                  const ks_pending_rank *pending) {
    return ks_plain_rank(sequence.plain, symbol, pending->plain_position) + pending->net;
}

/* The functions below take at most KS_LANES queries, and may write over their input. */

KS_OUTLINE void ks_sequence_rank_lanes(ks_sequence sequence, unsigned symbol,
                                       const uint64_t *positions, size_t count, uint64_t *ranks) {
    ks_pending_rank pending[KS_LANES];
    for (size_t i = 0; i < count; i++)
        ks_sequence_prefetch(sequence, positions[i]);
    for (size_t i = 0; i < count; i++)
        pending[i] = ks_rank_begin(sequence, symbol, positions[i]);
    for (size_t i = 0; i < count; i++)
        ranks[i] = ks_rank_finish(sequence, symbol, &pending[i]);
}

/* The symbol at each position, and its rank there. */
KS_OUTLINE void ks_sequence_access_lanes(ks_sequence sequence, const uint64_t *positions,
                                         size_t count, uint8_t *symbols, uint64_t *ranks) {
    for (size_t i = 0; i < count; i++)
        ks_sequence_prefetch(sequence, positions[i]);
    if (!sequence.relative) {
        for (size_t i = 0; i < count; i++) {
            unsigned symbol = ks_plain_access(sequence.plain, positions[i]);
            ranks[i] = ks_plain_rank(sequence.plain, symbol, positions[i]);
            symbols[i] = (uint8_t)symbol;
        }
        return;
    }
    ks_cursor cursors[KS_LANES];
    for (size_t i = 0; i < count; i++) {
        cursors[i] = ks_relative_seek(sequence.relative, positions[i]);
        ks_plain_prefetch(sequence.plain, cursors[i].reference_position);
    }
    for (size_t i = 0; i < count; i++) {
        unsigned symbol = ks_cursor_symbol(sequence.relative, &cursors[i]);
        ranks[i] = ks_cursor_rank(sequence.relative, &cursors[i], symbol);
        symbols[i] = (uint8_t)symbol;
    }
}

KS_OUTLINE void ks_sequence_select_lanes(ks_sequence sequence, const uint8_t *symbols,
                                         const uint64_t *ranks, size_t count, uint64_t *positions) {
    if (sequence.relative) {
        ks_relative_select_lanes(sequence.relative, symbols, ranks, count, positions);
        return;
    }
    for (size_t i = 0; i < count; i++)
        ks_plain_select_prefetch(sequence.plain, symbols[i], ranks[i]);
    for (size_t i = 0; i < count; i++)
        positions[i] = ks_plain_select(sequence.plain, symbols[i], ranks[i]);
}

#endif
