/* Gotoh's recurrences on a text, a column at a time, over the band of rows that are meaningful. */
#ifndef KS_DAWG_SWEEP_H
#define KS_DAWG_SWEEP_H

#include "base/range.h"
#include "dawg/aligner.h"

/* How a cell's three scores arose. With neither of the first two, the best is a pair of letters. */
enum { KS_BY_DELETION = 1, KS_BY_INSERTION = 2, KS_DELETION_GOES_ON = 4, KS_INSERTION_GOES_ON = 8 };

typedef struct {
    const ks_aligner *aligner;
    const ks_reading *query;
    int32_t threshold;
    /* For each row. They are KS_DEAD outside the band. */
    int32_t *best;
    int32_t *deleting;
    ks_range band;
    /* Of the last column: its highest score, the first row with that, and the rows computed. */
    int32_t top;
    uint64_t top_row;
    ks_range computed;
} ks_sweep;

static inline bool ks_sweep_is_live(const ks_sweep *s) {
    return s->band.start < s->band.end;
}

static inline void ks_sweep_clear(ks_sweep *s) {
    for (uint64_t row = s->band.start; row < s->band.end; row++)
        s->best[row] = s->deleting[row] = KS_DEAD;
    s->band = (ks_range){0};
    s->top = 0;
}

/* Lets alignments start in the next column, after any of these rows. */
static inline void ks_sweep_open(ks_sweep *s, ks_range rows) {
    for (uint64_t row = rows.start; row < rows.end; row++)
        s->best[row] = ks_higher(s->best[row], 0);
    s->band = ks_sweep_is_live(s) ? ks_range_hull(s->band, rows) : rows;
}

/* Also drops the cells below `least`. `ways`, unless NULL, gets a byte for each row computed. */
KS_INLINE void ks_sweep_column(ks_sweep *s, unsigned base, int32_t least, uint8_t *ways) {
    const ks_aligner a = *s->aligner;
    const ks_reading query = *s->query;
    int32_t *restrict bests = s->best, *restrict deletings = s->deleting;
    int32_t diagonal = KS_DEAD, above = KS_DEAD, inserting = KS_DEAD, top = 0,
            threshold = s->threshold;
    uint64_t first = s->band.start, end = s->band.end, row = first, top_row = 0;
    for (; row <= a.length && (row <= end || above > 0); row++) {
        int32_t left = bests[row];
        int32_t pair = diagonal + (row && query.bases[row - 1] == base ? a.match : a.mismatch);
        int32_t deleting = ks_higher(left + a.gap_first, deletings[row] + a.gap_next);
        inserting = ks_higher(above + a.gap_first, inserting + a.gap_next);
        int32_t best = ks_higher(ks_higher(pair, deleting), inserting);
        if (ways)
            ways[row - first] =
                (uint8_t)((best == pair       ? 0
                           : best == deleting ? KS_BY_DELETION
                                              : KS_BY_INSERTION) |
                          (deleting > left + a.gap_first ? KS_DELETION_GOES_ON : 0) |
                          (inserting > above + a.gap_first ? KS_INSERTION_GOES_ON : 0));
        bool is_viable = best >= ks_higher(ks_least_viable(&query, row, threshold), least);
        bests[row] = above = is_viable ? best : KS_DEAD;
        deletings[row] = is_viable ? deleting : KS_DEAD;
        top_row = above > top ? row : top_row;
        top = ks_higher(top, above);
        diagonal = left;
    }
    s->computed = s->band = (ks_range){first, row};
    while (ks_sweep_is_live(s) && bests[s->band.start] == KS_DEAD)
        s->band.start++;
    while (ks_sweep_is_live(s) && bests[s->band.end - 1] == KS_DEAD)
        s->band.end--;
    s->top = top;
    s->top_row = top_row;
}

#endif
