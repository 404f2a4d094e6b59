/* Backward search (Ferragina and Manzini), for up to KS_LANES patterns at once.
 *
 * The look-up table gives the rows of a pattern's last k letters. Each further letter costs two
 * ranks, or one once a single row is left. */
#ifndef KS_FM_SEARCH_H
#define KS_FM_SEARCH_H

#include "fm/fm_index.h"

typedef struct {
    const char *letters; /* all bases */
    uint64_t unmatched;  /* `rows` are those of the letters after these */
    uint64_t enough;     /* with a single row and at most this many unmatched, the search stops */
    ks_range rows;
} ks_search;

/* Turns a boundary between the reference's k-mers into the same boundary here. Aligned rows share
 * their k-mers, so it is certain unless insertions lie just there. */
KS_INLINE bool ks_cross_boundary(const ks_relative_sequence *bwt, uint64_t *row) {
    ks_cursor cursor = ks_relative_seek_reference(bwt, *row);
    *row = cursor.position;
    return ks_cursor_follows_aligned(bwt, &cursor);
}

KS_INLINE void ks_search_begin(const ks_fm_index *fm, ks_search *searches, size_t count) {
    const ks_lookup *lookup = &fm->lookup;
    const ks_relative_sequence *relative = fm->bwt.relative;
    uint64_t keys[KS_LANES];
    bool known[KS_LANES];
    for (size_t i = 0; i < count; i++) {
        const ks_search *search = &searches[i];
        known[i] = search->unmatched >= lookup->k;
        keys[i] =
            known[i] ? ks_lookup_key(lookup, search->letters + search->unmatched - lookup->k) : 0;
        ks_packed_prefetch(&lookup->entries, keys[i]);
    }
    for (size_t i = 0; i < count; i++) {
        known[i] &= ks_lookup_rows(lookup, keys[i], &searches[i].rows);
        if (relative)
            ks_relative_prefetch_block(relative,
                                       ks_block_of_reference(relative, searches[i].rows.start));
    }
    for (size_t i = 0; i < count; i++) {
        ks_search *search = &searches[i];
        if (relative)
            known[i] &= ks_cross_boundary(relative, &search->rows.start) &
                        ks_cross_boundary(relative, &search->rows.end);
        if (KS_LIKELY(known[i]))
            search->unmatched -= lookup->k;
        else
            search->rows = (ks_range){0, fm->rows};
    }
}

KS_INLINE unsigned ks_search_next_symbol(const ks_search *search) {
    return ks_letter_code(search->letters[search->unmatched - 1]);
}

KS_INLINE void ks_search_steps(const ks_fm_index *fm, const ks_sequence bwt, ks_search *searches,
                               size_t count) {
    ks_search *wide[KS_LANES], *narrow[KS_LANES];
    ks_pending_rank starts[KS_LANES], ends[KS_LANES];
    size_t wide_count = count, narrow_count = 0;
    for (size_t i = 0; i < count; i++)
        wide[i] = &searches[i];
    for (;;) {
        size_t kept = 0;
        for (size_t i = 0; i < wide_count; i++) {
            ks_search *search = wide[i];
            uint64_t size = search->rows.end - search->rows.start;
            ks_sequence_prefetch(bwt, search->rows.start);
            if (!bwt.relative)
                ks_sequence_prefetch(bwt, search->rows.end);
            wide[kept] = narrow[narrow_count] = search;
            kept += (size > 1) & (search->unmatched > 0);
            narrow_count += (size == 1) & (search->unmatched > 0);
        }
        if (!(wide_count = kept))
            break;
        for (size_t i = 0; i < wide_count; i++) {
            unsigned symbol = ks_search_next_symbol(wide[i]);
            starts[i] = ks_rank_begin(bwt, symbol, wide[i]->rows.start);
            ends[i] = ks_rank_begin(bwt, symbol, wide[i]->rows.end);
        }
        for (size_t i = 0; i < wide_count; i++) {
            unsigned symbol = ks_search_next_symbol(wide[i]);
            wide[i]->rows.start = fm->first_row[symbol] + ks_rank_finish(bwt, symbol, &starts[i]);
            wide[i]->rows.end = fm->first_row[symbol] + ks_rank_finish(bwt, symbol, &ends[i]);
            wide[i]->unmatched--;
        }
    }
    while (narrow_count) {
        size_t kept = 0;
        for (size_t i = 0; i < narrow_count; i++)
            starts[i] = ks_rank_begin(bwt, ks_search_next_symbol(narrow[i]), narrow[i]->rows.start);
        for (size_t i = 0; i < narrow_count; i++) {
            ks_search *search = narrow[i];
            unsigned symbol = ks_search_next_symbol(search);
            bool here;
            uint64_t row =
                fm->first_row[symbol] + ks_rank_finish_and_test(bwt, symbol, &starts[i], &here);
            ks_sequence_prefetch(bwt, row);
            search->rows = (ks_range){row, row + here};
            search->unmatched--;
            narrow[kept] = search;
            kept += here & (search->unmatched > search->enough);
        }
        narrow_count = kept;
    }
}

/* Afterwards each search has no rows, no unmatched letters, or a single row and few enough. */
KS_OUTLINE void ks_fm_search_lanes(const ks_fm_index *fm, ks_search *searches, size_t count) {
    ks_search_begin(fm, searches, count);
    /* Two copies, so that neither tests which kind of sequence it has at every step. */
    if (fm->bwt.relative)
        ks_search_steps(fm, fm->bwt, searches, count);
    else
        ks_search_steps(fm, (ks_sequence){.plain = fm->bwt.plain}, searches, count);
}

#endif
