/* What the public queries share: argument checks, and cutting a batch into lanes. */
#ifndef KS_API_BATCH_H
#define KS_API_BATCH_H

#include "kernels/kernels.h"

/* Runs the next statement for each group of `lanes` queries from `first`. */
#define KS_FOR_LANES(count)                                                                        \
    for (size_t first = 0, lanes; (lanes = (size_t)ks_min((count) - first, KS_LANES));             \
         first += lanes)

static inline bool ks_has_arrays(const void *input, size_t count, const void *output) {
    return !count || (input && output);
}

static inline ks_status ks_check_batch(const uint64_t *input, size_t count, uint64_t bound,
                                       const void *output) {
    if (!ks_has_arrays(input, count, output))
        return KS_BAD_ARGUMENT;
    for (size_t i = 0; i < count; i++)
        if (input[i] >= bound)
            return KS_OUT_OF_RANGE;
    return KS_OK;
}

static inline ks_status ks_check_rows(const ks_index *index, const uint64_t *rows, size_t count,
                                      const void *output) {
    return index ? ks_check_batch(rows, count, index->fm.rows, output) : KS_BAD_ARGUMENT;
}

#endif
