/* The longest common subsequence among given matches between two sequences. */
#ifndef KS_RELATIVE_COMMON_SUBSEQUENCE_H
#define KS_RELATIVE_COMMON_SUBSEQUENCE_H

#include "base/buffer.h"

/* `length` symbols from `start` that correspond to as many of the reference's. */
typedef struct {
    uint64_t start;
    uint64_t reference_start;
    uint64_t length;
} ks_run;

/* `runs` ascend by `start` and overlap in neither sequence. Keeps those that also ascend in the
 * reference and cover the most: a longest increasing subsequence, taken a run at a time, in
 * O(r log r) for r runs. */
void ks_keep_increasing_runs(ks_buffer *runs, uint64_t reference_length);

#endif
