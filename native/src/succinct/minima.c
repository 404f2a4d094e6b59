#include "succinct/minima.h"

static ks_small_list minima_of_groups(const ks_small_list *list) {
    const uint64_t *large = KS_ITEMS(&list->large, uint64_t);
    ks_small_list minima = {0};
    for (uint64_t start = 0; start < list->bytes.size; start += KS_GROUP) {
        uint64_t least = KS_NONE;
        for (uint64_t i = start; i < ks_min(start + KS_GROUP, list->bytes.size); i++)
            least =
                ks_min(least, list->bytes.bytes[i] < KS_LARGE ? list->bytes.bytes[i] : *large++);
        ks_small_push(&minima, least);
    }
    return minima;
}

void ks_minima_write(ks_buffer *out, ks_small_list *list) {
    bool has_parent = list->bytes.size > KS_GROUP && !list->large.failed;
    ks_small_list parent = has_parent ? minima_of_groups(list) : (ks_small_list){0};
    ks_small_values_write(out, list);
    if (has_parent)
        ks_minima_write(out, &parent);
}

bool ks_minima_read(ks_minima *minima, ks_reader *reader, uint64_t count) {
    for (minima->level_count = 1; minima->level_count <= KS_MOST_LEVELS; minima->level_count++) {
        ks_small_values *level = &minima->levels[minima->level_count - 1];
        if (!ks_small_values_read(level, reader) || level->count != count)
            return false;
        if (count <= KS_GROUP)
            return true;
        count = ks_groups(count, KS_GROUP_SHIFT);
    }
    return false;
}
