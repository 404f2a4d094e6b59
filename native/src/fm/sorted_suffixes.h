/* A text with its whole suffix array and BWT: what the builders work from. */
#ifndef KS_FM_SORTED_SUFFIXES_H
#define KS_FM_SORTED_SUFFIXES_H

#include "base/compiler.h"

typedef struct {
    const uint8_t *text;
    uint64_t rows;
    const void *entries;
    size_t entry_size; /* 4 or 8 */
    uint8_t *bwt;
    uint64_t primary; /* the row of position 0 */
} ks_sorted_suffixes;

/* How many rows ahead a pass over the suffix array prefetches what it will look up. */
enum { KS_PREFETCH_DISTANCE = 32 };

KS_INLINE uint64_t ks_suffix_at(const ks_sorted_suffixes *suffixes, uint64_t row) {
    return suffixes->entry_size == sizeof(uint32_t) ? ((const uint32_t *)suffixes->entries)[row]
                                                    : ((const uint64_t *)suffixes->entries)[row];
}

/* Fills `bwt` and `primary`, and says whether the entries are the text's suffix array. O(rows). */
bool ks_derive_bwt(ks_sorted_suffixes *suffixes);

#endif
