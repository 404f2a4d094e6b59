/* Items cut into consecutive groups, nearly all of which have one.
 *
 * Layout: each item that is not the first of its group, and that item's group, in two ks_sorted.
 * Either way is one search. */
#ifndef KS_SUCCINCT_GROUPING_H
#define KS_SUCCINCT_GROUPING_H

#include "kinseq.h"
#include "succinct/sorted.h"

typedef struct {
    ks_sorted followers;
    ks_sorted their_groups;
    uint64_t groups;
} ks_grouping;

/* `followers` holds words that ascend. */
void ks_grouping_write(ks_buffer *out, const ks_buffer *followers);
bool ks_grouping_read(ks_grouping *grouping, ks_reader *reader, uint64_t items);

KS_INLINE uint64_t ks_group_of(const ks_grouping *grouping, uint64_t item) {
    return item - ks_sorted_rank(&grouping->followers, item);
}

/* `group` may be the number of groups, which gives the number of items. */
KS_INLINE uint64_t ks_first_of(const ks_grouping *grouping, uint64_t group) {
    return group ? group + ks_sorted_rank(&grouping->their_groups, group - 1) : 0;
}

/* The items of `to` in the groups that some items of `from`, at least one, are in. */
KS_INLINE ks_range ks_regroup(const ks_grouping *from, const ks_grouping *to, ks_range items) {
    uint64_t first = ks_group_of(from, items.start);
    uint64_t last = items.end - items.start > 1 ? ks_group_of(from, items.end - 1) : first;
    return (ks_range){ks_first_of(to, first), ks_first_of(to, last + 1)};
}

#endif
