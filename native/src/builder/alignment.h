/* Aligns a genome's BWT with its reference's, starting from a parse.
 *
 * 1. The copies, trimmed longest first until no reference position is used twice, pair positions.
 * 2. Walking the reference's LF along them gives each paired position its partner's row.
 * 3. Of the rows so paired, a longest increasing subsequence is aligned.
 *
 * Time is O(rows + r log r) for r runs of paired rows, and memory one row number per row. */
#ifndef KS_BUILDER_ALIGNMENT_H
#define KS_BUILDER_ALIGNMENT_H

#include "genome/index.h"

typedef struct {
    ks_buffer segments; /* ks_run items of paired positions */
    ks_buffer common;   /* ks_run items of aligned rows */
} ks_alignment;

/* `copies` is from ks_parse. The caller frees the alignment's buffers, whatever the status. */
ks_status ks_align_rows(const ks_index *reference, const ks_sorted_suffixes *suffixes,
                        const ks_buffer *copies, ks_alignment *alignment);

#endif
