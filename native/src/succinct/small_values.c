#include "succinct/small_values.h"

void ks_small_append(ks_small_list *list, const ks_small_values *values, uint64_t start,
                     uint64_t end) {
    const uint8_t *next = values->bytes + start, *stop = values->bytes + end;
    ks_buffer_append(&list->bytes, next, end - start);
    for (; (next = memchr(next, KS_LARGE, (size_t)(stop - next))); next++)
        ks_buffer_push(&list->large, ks_large_value(values, (uint64_t)(next - values->bytes)));
}

void ks_small_list_free(ks_small_list *list) {
    ks_buffer_free(&list->bytes);
    ks_buffer_free(&list->large);
}

void ks_small_values_write(ks_buffer *out, ks_small_list *list) {
    uint64_t count = list->bytes.size, groups = ks_groups(count, KS_GROUP_SHIFT);
    ks_buffer_align(&list->bytes, KS_GROUP);
    out->failed |= list->bytes.failed;
    ks_buffer_push(out, count);
    ks_packer packer = ks_packed_begin(out, groups, KS_COUNT(&list->large, uint64_t));
    for (uint64_t group = 0, before = 0; packer.bytes && group < groups; group++) {
        ks_packed_set(packer, group, before);
        before += ks_popcount(~ks_bytes_below(list->bytes.bytes + group * KS_GROUP, KS_LARGE));
    }
    ks_packed_write(out, &list->large);
    ks_buffer_align(out, KS_GROUP);
    ks_buffer_append(out, list->bytes.bytes, list->bytes.size);
    ks_small_list_free(list);
}

bool ks_small_values_read(ks_small_values *values, ks_reader *reader) {
    values->count = ks_read_word(reader, 0, KS_MAX_LENGTH);
    uint64_t groups = ks_groups(values->count, KS_GROUP_SHIFT), before = 0;
    values->large_before = ks_packed_read(reader);
    values->large = ks_packed_read(reader);
    values->bytes = ks_read_array(reader, groups, KS_GROUP, KS_GROUP);
    if (reader->failed || values->large_before.count != groups)
        return false;
    for (uint64_t group = 0; group < groups; group++) {
        if (ks_packed_get(&values->large_before, group) != before)
            return false;
        before += ks_popcount(ks_large_in_group(values, group));
    }
    return before == values->large.count;
}
