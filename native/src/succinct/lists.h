/* Numbered lists of integers.
 *
 * Layout: the items before each list and in all, then the items, both packed. Access is O(1). */
#ifndef KS_SUCCINCT_LISTS_H
#define KS_SUCCINCT_LISTS_H

#include "kinseq.h"
#include "succinct/packed.h"

typedef struct {
    ks_packed before;
    ks_packed items;
} ks_lists;

/* `entries` holds ks_entry items that ascend by index, which is the number of a list. */
void ks_lists_write(ks_buffer *out, const ks_buffer *entries, uint64_t count);
/* Expects `count` lists of items below `bound`. */
bool ks_lists_read(ks_lists *lists, ks_reader *reader, uint64_t count, uint64_t bound);

/* Where a list lies among the items. */
KS_INLINE ks_range ks_list_at(const ks_lists *lists, uint64_t number) {
    return (ks_range){ks_packed_get(&lists->before, number),
                      ks_packed_get(&lists->before, number + 1)};
}

#endif
