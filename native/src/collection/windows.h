/* Finds the intervals that hold a point (Chazelle, "Filtering search", 1986).
 *
 * Layout: the line is cut into windows, each with a list of the intervals that meet it. A window
 * ends before its list grows past twice the fewest that hold any of its points, plus a few. So the
 * lists take O(intervals) space, and a query is one search and a scan of which half is output. */
#ifndef KS_COLLECTION_WINDOWS_H
#define KS_COLLECTION_WINDOWS_H

#include "succinct/lists.h"
#include "succinct/sorted.h"

typedef struct {
    ks_sorted starts;
    ks_lists lists;
} ks_windows;

/* `intervals` holds ks_range items, which the lists refer to by number. Empty ones are left out. */
void ks_windows_write(ks_buffer *out, const ks_buffer *intervals);
bool ks_windows_read(ks_windows *windows, ks_reader *reader, uint64_t intervals);

/* The items of `lists` that include every interval that holds `point`. */
KS_INLINE ks_range ks_window_at(const ks_windows *windows, uint64_t point) {
    return ks_list_at(&windows->lists, ks_sorted_rank(&windows->starts, point) - 1);
}

#endif
