#include "succinct/runs.h"

void ks_runs_write(ks_buffer *out, const ks_buffer *ranges) {
    ks_buffer starts = {0}, before = {0};
    uint64_t members = 0;
    for (uint64_t i = 0; i < KS_COUNT(ranges, ks_range); i++) {
        ks_range range = KS_ITEMS(ranges, ks_range)[i];
        ks_buffer_push(&starts, range.start);
        ks_buffer_push(&before, members);
        members += range.end - range.start;
    }
    ks_buffer_push(&before, members);
    out->failed |= ranges->failed;
    ks_sorted_write(out, &starts);
    ks_sorted_write(out, &before);
    ks_buffer_free(&starts);
    ks_buffer_free(&before);
}

bool ks_runs_read(ks_runs *runs, ks_reader *reader) {
    runs->starts = ks_sorted_read(reader);
    runs->before = ks_sorted_read(reader);
    if (reader->failed || runs->before.values.count != ks_runs_count(runs) + 1 ||
        ks_sorted_get(&runs->before, 0))
        return false;
    for (uint64_t run = 0, end = 0; run < ks_runs_count(runs); run++) {
        ks_range range = ks_runs_get(runs, run);
        if (range.start < end || range.start == range.end)
            return false;
        end = range.end;
    }
    return true;
}
