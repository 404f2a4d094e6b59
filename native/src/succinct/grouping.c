#include "succinct/grouping.h"

void ks_grouping_write(ks_buffer *out, const ks_buffer *followers) {
    ks_buffer groups = {0};
    for (uint64_t i = 0; i < KS_COUNT(followers, uint64_t); i++)
        ks_buffer_push(&groups, KS_ITEMS(followers, uint64_t)[i] - i - 1);
    ks_sorted_write(out, followers);
    ks_sorted_write(out, &groups);
    ks_buffer_free(&groups);
}

bool ks_grouping_read(ks_grouping *grouping, ks_reader *reader, uint64_t items) {
    grouping->followers = ks_sorted_read(reader);
    grouping->their_groups = ks_sorted_read(reader);
    uint64_t count = grouping->followers.values.count;
    if (reader->failed || grouping->their_groups.values.count != count)
        return false;
    for (uint64_t i = 0; i < count; i++)
        if (ks_sorted_get(&grouping->followers, i) !=
            ks_sorted_get(&grouping->their_groups, i) + i + 1)
            return false;
    grouping->groups = items - count;
    return ks_packed_all_below(&grouping->followers.values, items);
}
