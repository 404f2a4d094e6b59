/* One interface to plain and relative LCP arrays, so that the suffix tree is written once.
 *
 * A row's value is the length of the prefix that its suffix shares with the previous row's, short
 * of the first $. That of row 0 is 0, and so is that of the row after the last.
 *
 * A search or a minimum costs O(log rows) in a plain array. A relative one also passes the pieces
 * of at most two blocks, which for most nodes of the tree means one or two pieces. */
#ifndef KS_LCP_LCP_H
#define KS_LCP_LCP_H

#include "fm/fm_index.h"
#include "lcp/relative_lcp.h"

typedef struct {
    uint64_t rows;
    bool is_relative;
    union {
        ks_minima plain;
        ks_relative_lcp relative;
    };
} ks_lcp_array;

/* The values by row. Written by ks_minima_write, they are a plain array. */
ks_small_list ks_lcp_values(const ks_sorted_suffixes *suffixes);
/* `common` holds the ks_run items of the aligned rows. Returns whether patches were written, which
 * the reader must be told. That happens only if `may_patch` is set and some would save space. */
bool ks_relative_lcp_write(ks_buffer *out, const ks_small_list *values,
                           const ks_lcp_array *reference, const ks_buffer *common, bool may_patch);

/* The same as ks_inherited_lcp, for builders. They are compiled without SIMD, and then a loop over
 * a few bytes is quicker than a search of their group. */
static inline uint64_t ks_inherited_lcp_scalar(const ks_minima *reference, uint64_t partner,
                                               uint64_t deleted) {
    enum { FEW = 32 };
    uint64_t least = KS_LARGE;
    if (deleted < FEW && partner < reference->levels[0].count)
        for (uint64_t row = partner - deleted; row <= partner; row++)
            least = ks_min(least, reference->levels[0].bytes[row]);
    return least < KS_LARGE ? least : ks_inherited_lcp(reference, partner, deleted);
}

static inline bool ks_lcp_read(ks_lcp_array *lcp, ks_reader *reader, const ks_fm_index *fm,
                               const ks_lcp_array *reference, bool has_patches) {
    lcp->rows = fm->rows;
    lcp->is_relative = reference;
    return reference ? ks_relative_lcp_read(&lcp->relative, reader, fm->bwt.relative,
                                            &reference->plain, has_patches)
                     : !has_patches && ks_minima_read(&lcp->plain, reader, fm->rows);
}

/* Fetches the likely place of a row's value, without waiting for the edits that tell it exactly. */
KS_INLINE void ks_lcp_prefetch(const ks_lcp_array *lcp, uint64_t row) {
    if (!lcp->is_relative) {
        KS_PREFETCH(lcp->plain.levels[0].bytes + row);
        return;
    }
    const ks_relative_sequence *bwt = lcp->relative.bwt;
    const ks_small_values *values = &lcp->relative.reference->levels[0];
    uint64_t block = row >> bwt->block_shift;
    uint64_t near = ks_reference_start(bwt, block) + ks_low_bits(row, bwt->block_shift);
    ks_relative_prefetch(bwt, row);
    ks_packed_prefetch(&lcp->relative.exceptions_before.excesses, block);
    KS_PREFETCH(values->bytes + ks_min(near - ks_min(near, KS_GROUP / 4), values->count));
    KS_PREFETCH(values->bytes + ks_min(near + KS_GROUP / 4, values->count));
}

KS_INLINE uint64_t ks_lcp_at(const ks_lcp_array *lcp, uint64_t row) {
    if (KS_UNLIKELY(row == lcp->rows))
        return 0;
    if (!lcp->is_relative)
        return ks_small_get(&lcp->plain.levels[0], row);
    ks_lcp_piece piece;
    ks_lcp_piece_at(&lcp->relative, row, &piece);
    return piece.source == KS_NONE ? piece.value
                                   : ks_small_get(&lcp->relative.reference->levels[0],
                                                  piece.source + row - piece.start);
}

KS_OUTLINE void ks_lcp_lanes(const ks_lcp_array *lcp, const uint64_t *rows, size_t count,
                             uint64_t *values) {
    for (size_t i = 0; i < count; i++)
        ks_lcp_prefetch(lcp, rows[i]);
    for (size_t i = 0; i < count; i++)
        values[i] = ks_lcp_at(lcp, rows[i]);
}

/* Decodes the rows in [start, end). */
KS_OUTLINE void ks_lcp_decode(const ks_lcp_array *lcp, uint64_t start, uint64_t end,
                              uint64_t *values) {
    const ks_minima *plain = lcp->is_relative ? lcp->relative.reference : &lcp->plain;
    for (ks_lcp_piece piece = {start, end, start, 0}; start < end;) {
        if (lcp->is_relative)
            ks_lcp_piece_at(&lcp->relative, start, &piece);
        if (piece.source == KS_NONE) {
            *values++ = piece.value;
            start++;
            continue;
        }
        uint64_t count = ks_min(piece.end, end) - start;
        ks_small_decode(&plain->levels[0], piece.source + start - piece.start, count, values);
        values += count;
        start += count;
    }
}

/* The first row from `start` on whose value is below `bound`, or else the number of rows. */
KS_OUTLINE uint64_t ks_lcp_next_below(const ks_lcp_array *lcp, uint64_t start, uint64_t bound) {
    if (!lcp->is_relative)
        return ks_min(ks_minima_next(&lcp->plain, start, lcp->rows, bound), lcp->rows);
    const ks_minima *blocks = &lcp->relative.block_minima;
    uint64_t shift = lcp->relative.bwt->block_shift, block = start >> shift;
    for (; (block = ks_minima_next(blocks, block, blocks->levels[0].count, bound)) != KS_NONE;
         block++) {
        uint64_t found = ks_pieces_next(&lcp->relative, ks_max(start, block << shift),
                                        ks_min((block + 1) << shift, lcp->rows), bound);
        if (found != KS_NONE)
            return found;
    }
    return lcp->rows;
}

/* The last row before `end` whose value is below `bound`, or KS_NONE. */
KS_OUTLINE uint64_t ks_lcp_previous_below(const ks_lcp_array *lcp, uint64_t end, uint64_t bound) {
    if (!lcp->is_relative)
        return ks_minima_previous(&lcp->plain, 0, end, bound);
    unsigned shift = (unsigned)lcp->relative.bwt->block_shift;
    uint64_t block = ks_groups(end, shift), found = KS_NONE;
    while (found == KS_NONE &&
           (block = ks_minima_previous(&lcp->relative.block_minima, 0, block, bound)) != KS_NONE)
        found = ks_pieces_previous(&lcp->relative, block << shift,
                                   ks_min((block + 1) << shift, end), bound);
    return found;
}

/* The least value in [start, end), which is not empty. */
KS_OUTLINE uint64_t ks_lcp_least(const ks_lcp_array *lcp, uint64_t start, uint64_t end) {
    if (!lcp->is_relative)
        return ks_minima_least(&lcp->plain, start, end, KS_MAX_LENGTH);
    const ks_relative_lcp *relative = &lcp->relative;
    const ks_small_values *blocks = &relative->block_minima.levels[0];
    uint64_t shift = relative->bwt->block_shift, first = start >> shift, last = (end - 1) >> shift;
    if (first == last)
        return ks_pieces_least(relative, start, end, KS_MAX_LENGTH);
    /* The whole blocks come first, since they mostly rule out the two that are partly covered. */
    uint64_t least = ks_minima_least(&relative->block_minima, first + 1, last, KS_MAX_LENGTH);
    if (ks_small_get(blocks, first) < least)
        least = ks_pieces_least(relative, start, (first + 1) << shift, least);
    if (ks_small_get(blocks, last) < least)
        least = ks_pieces_least(relative, last << shift, end, least);
    return least;
}

#endif
