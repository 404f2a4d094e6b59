/* Samples of the suffix array and of its inverse.
 *
 * Positions are kept for one row in each group of 2^row_shift, picked by a hash: a fixed stride
 * can fall in step with a tandem repeat and leave very long walks, and marking rows by their
 * position would cost a bitvector and a cache miss. Rows are kept for the positions on a grid of
 * 2^grid_shift.
 *
 * A plain index samples all its rows. A relative one samples only its insertions, numbered in
 * order, and reaches aligned rows through the reference. */
#ifndef KS_FM_SAMPLES_H
#define KS_FM_SAMPLES_H

#include "fm/sorted_suffixes.h"
#include "succinct/sparse.h"

typedef struct {
    uint64_t row_shift;
    uint64_t grid_shift;
    ks_packed positions;
    ks_packed grid;          /* plain: the row of every grid point */
    ks_sparse inserted_grid; /* relative: of those whose rows are insertions */
} ks_samples;

void ks_plain_samples_write(ks_buffer *out, const ks_sorted_suffixes *suffixes);
/* `common` holds the ks_run items of the aligned rows. */
void ks_relative_samples_write(ks_buffer *out, const ks_sorted_suffixes *suffixes,
                               const ks_buffer *common);

bool ks_plain_samples_read(ks_samples *samples, ks_reader *reader, uint64_t rows);
bool ks_relative_samples_read(ks_samples *samples, ks_reader *reader, uint64_t rows,
                              uint64_t insertions);

/* The member of a group that is sampled. Number 0 always is, so every walk ends. */
KS_INLINE uint64_t ks_sampled_member(uint64_t group, uint64_t shift) {
    return group << shift | ks_mix(group) >> (64 - shift);
}

KS_INLINE bool ks_is_sampled(uint64_t number, uint64_t shift) {
    return number == ks_sampled_member(number >> shift, shift);
}

#endif
