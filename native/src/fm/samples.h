/* Samples of the suffix array and of its inverse.
 *
 * A plain index keeps the position of one row in each group of 2^row_shift, picked by a hash: a
 * fixed stride can fall in step with a tandem repeat and leave very long walks, and marking rows by
 * their position would cost a bitvector and a cache miss. It keeps the rows of the positions on a
 * grid of 2^grid_shift.
 *
 * A relative index reaches aligned rows through its reference, and so samples only insertions: the
 * rows of those on its grid, and the position of every 16th where no aligned row is within 32
 * steps, which is mostly in new sequence. */
#ifndef KS_FM_SAMPLES_H
#define KS_FM_SAMPLES_H

#include "fm/sorted_suffixes.h"
#include "succinct/sparse.h"

typedef struct {
    uint64_t grid_shift;
    /* Plain: */
    uint64_t row_shift;
    ks_packed positions;
    ks_packed grid;
    /* Relative: */
    ks_sparse inserted_positions; /* by the insertion's number */
    ks_sparse inserted_grid;
} ks_samples;

void ks_plain_samples_write(ks_buffer *out, const ks_sorted_suffixes *suffixes, unsigned row_shift,
                            unsigned grid_shift);
/* `common` holds the ks_run items of the aligned rows. */
void ks_relative_samples_write(ks_buffer *out, const ks_row_order *order, const ks_buffer *common);

bool ks_plain_samples_read(ks_samples *samples, ks_reader *reader, uint64_t rows);
bool ks_relative_samples_read(ks_samples *samples, ks_reader *reader, uint64_t rows);

/* Row 0 is always sampled, so every walk ends. */
KS_INLINE uint64_t ks_sampled_row(uint64_t group, uint64_t shift) {
    return group << shift | ks_mix(group) >> (64 - shift);
}

#endif
