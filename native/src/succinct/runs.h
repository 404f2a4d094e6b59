/* A set of integers stored as its runs, with rank and select.
 *
 * Layout: the runs' starts, and the number of members before each run and in all. Each operation
 * is one search of a ks_sorted. */
#ifndef KS_SUCCINCT_RUNS_H
#define KS_SUCCINCT_RUNS_H

#include "kinseq.h"
#include "succinct/sorted.h"

typedef struct {
    ks_sorted starts;
    ks_sorted before;
} ks_runs;

/* `ranges` holds ks_range items that ascend, are not empty and do not overlap. */
void ks_runs_write(ks_buffer *out, const ks_buffer *ranges);
bool ks_runs_read(ks_runs *runs, ks_reader *reader);

KS_INLINE uint64_t ks_runs_count(const ks_runs *runs) {
    return runs->starts.values.count;
}

KS_INLINE ks_range ks_runs_get(const ks_runs *runs, uint64_t run) {
    uint64_t start = ks_sorted_get(&runs->starts, run);
    uint64_t length = ks_sorted_get(&runs->before, run + 1) - ks_sorted_get(&runs->before, run);
    return (ks_range){start, start + length};
}

/* The first run that ends after `value`, or the number of runs. */
KS_INLINE uint64_t ks_runs_next(const ks_runs *runs, uint64_t value) {
    uint64_t run = ks_sorted_rank(&runs->starts, value);
    return run - (run && ks_runs_get(runs, run - 1).end > value);
}

KS_INLINE bool ks_runs_contain(const ks_runs *runs, uint64_t value) {
    uint64_t run = ks_sorted_rank(&runs->starts, value);
    return run && ks_runs_get(runs, run - 1).end > value;
}

/* The number of members below `value`. */
KS_INLINE uint64_t ks_runs_rank(const ks_runs *runs, uint64_t value) {
    uint64_t run = ks_sorted_rank(&runs->starts, value);
    if (!run)
        return 0;
    ks_range last = ks_runs_get(runs, run - 1);
    return ks_sorted_get(&runs->before, run - 1) + ks_min(value, last.end) - last.start;
}

/* The member with `rank` others below it. There must be one. */
KS_INLINE uint64_t ks_runs_select(const ks_runs *runs, uint64_t rank) {
    uint64_t run = ks_sorted_rank(&runs->before, rank) - 1;
    return ks_sorted_get(&runs->starts, run) + rank - ks_sorted_get(&runs->before, run);
}

#endif
