/* The running totals of many small counts, in little more space than one group's total takes.
 *
 * Layout: every 16th total, then each total's excess over the last of those, both packed. Access is
 * O(1). Whoever reads one checks that the totals ascend. */
#ifndef KS_SUCCINCT_TOTALS_H
#define KS_SUCCINCT_TOTALS_H

#include "succinct/packed.h"

enum { KS_TOTALS_SHIFT = 4 };

typedef struct {
    ks_packed bases;
    ks_packed excesses;
} ks_totals;

/* `values` holds words that do not decrease. */
void ks_totals_write(ks_buffer *out, const ks_buffer *values);
bool ks_totals_read(ks_totals *totals, ks_reader *reader, uint64_t count);

KS_INLINE uint64_t ks_totals_get(const ks_totals *totals, uint64_t index) {
    return ks_packed_get(&totals->bases, index >> KS_TOTALS_SHIFT) +
           ks_packed_get(&totals->excesses, index);
}

#endif
