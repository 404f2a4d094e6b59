/* An array under a 64-ary tree of minima (Farruggia et al., section 4.2).
 *
 * Layout: levels of ks_small_values. The first is the array; each of the others has the minimum of
 * every group in the one before, down to a single group. A search or a range minimum visits at most
 * two groups on each level. A level that is wrong gives wrong answers, but none out of range. */
#ifndef KS_SUCCINCT_MINIMA_H
#define KS_SUCCINCT_MINIMA_H

#include "succinct/small_values.h"

enum { KS_MOST_LEVELS = 8 };
#define KS_NONE UINT64_MAX

typedef struct {
    ks_small_values levels[KS_MOST_LEVELS];
    unsigned level_count;
} ks_minima;

/* Writes the list and frees it. */
void ks_minima_write(ks_buffer *out, ks_small_list *list);
bool ks_minima_read(ks_minima *minima, ks_reader *reader, uint64_t count);

/* The first index in [start, end) whose value is below `bound`, or KS_NONE. */
KS_OUTLINE uint64_t ks_minima_next(const ks_minima *minima, uint64_t start, uint64_t end,
                                   uint64_t bound) {
    for (uint64_t level = 0, index = start; index << KS_GROUP_SHIFT * level < end;) {
        uint64_t below =
            ks_group_below(&minima->levels[level], index / KS_GROUP, bound) >> index % KS_GROUP;
        if (!below) {
            if (++level == minima->level_count)
                break;
            index = index / KS_GROUP + 1;
        } else if (level) {
            index = (index + ks_lowest_bit(below)) * KS_GROUP;
            level--;
        } else {
            index += ks_lowest_bit(below);
            return index < end ? index : KS_NONE;
        }
    }
    return KS_NONE;
}

/* The last such index. */
KS_OUTLINE uint64_t ks_minima_previous(const ks_minima *minima, uint64_t start, uint64_t end,
                                       uint64_t bound) {
    for (uint64_t level = 0, after = end; after << KS_GROUP_SHIFT * level > start;) {
        uint64_t last = after - 1;
        uint64_t below = ks_group_below(&minima->levels[level], last / KS_GROUP, bound)
                         << (KS_GROUP - 1 - last % KS_GROUP);
        if (!below) {
            after = last / KS_GROUP;
            level++;
        } else if (level) {
            after = (after - (KS_GROUP - ks_bit_width(below))) * KS_GROUP;
            level--;
        } else {
            last -= KS_GROUP - ks_bit_width(below);
            return last >= start ? last : KS_NONE;
        }
    }
    return KS_NONE;
}

/* The least of `least` and the values in [start, end). */
KS_OUTLINE uint64_t ks_minima_least(const ks_minima *minima, uint64_t start, uint64_t end,
                                    uint64_t least) {
    for (const ks_small_values *level = minima->levels; start < end; level++) {
        uint64_t first = start / KS_GROUP, last = (end - 1) / KS_GROUP;
        if (first == last)
            return ks_group_minimum(level, start, end, least);
        least = ks_group_minimum(level, start, (first + 1) * KS_GROUP, least);
        least = ks_group_minimum(level, last * KS_GROUP, end, least);
        start = first + 1;
        end = last;
    }
    return least;
}

#endif
