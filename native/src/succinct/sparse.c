#include "succinct/sparse.h"

static int by_index(const void *a, const void *b) {
    return ks_compare(((const ks_entry *)a)->index, ((const ks_entry *)b)->index);
}

void ks_sparse_add(ks_buffer *entries, uint64_t index, uint64_t value) {
    ks_buffer_append(entries, &(ks_entry){index, value}, sizeof(ks_entry));
}

void ks_sort_entries(ks_buffer *entries) {
    ks_buffer_sort(entries, sizeof(ks_entry), by_index);
}

ks_entry ks_floor_entry(const ks_buffer *entries, uint64_t index) {
    const ks_entry *found = KS_ITEMS(entries, ks_entry);
    if (!entries->size)
        return (ks_entry){0};
    for (uint64_t span = KS_COUNT(entries, ks_entry); span > 1; span -= span / 2)
        found += ks_choose(found[span / 2].index <= index, span / 2, 0);
    return *found;
}

void ks_sparse_write(ks_buffer *out, const ks_buffer *entries) {
    ks_buffer indexes = {0}, values = {0};
    for (uint64_t i = 0; i < KS_COUNT(entries, ks_entry); i++) {
        ks_buffer_push(&indexes, KS_ITEMS(entries, ks_entry)[i].index);
        ks_buffer_push(&values, KS_ITEMS(entries, ks_entry)[i].value);
    }
    out->failed |= entries->failed;
    ks_sorted_write(out, &indexes);
    ks_packed_write(out, &values);
    ks_buffer_free(&indexes);
    ks_buffer_free(&values);
}

bool ks_sparse_read(ks_sparse *sparse, ks_reader *reader) {
    sparse->indexes = ks_sorted_read(reader);
    sparse->values = ks_packed_read(reader);
    return !reader->failed && sparse->values.count == sparse->indexes.values.count;
}
