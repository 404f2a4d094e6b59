/* A sorted list of 16-bit edits, and the SIMD passes over it.
 *
 * An edit is offset << 3 | symbol. A list may be read 32 edits past any point within it. */
#ifndef KS_RELATIVE_EDITS_H
#define KS_RELATIVE_EDITS_H

#include "base/bits.h"

enum { KS_EDIT_SYMBOL_BITS = 3, KS_EDIT_OFFSET_BITS = 13, KS_EDIT_LANES = 32 };

typedef struct {
    const uint16_t *edits;
    uint64_t count;
} ks_edit_list;

KS_INLINE uint16_t ks_edit(uint64_t offset, unsigned symbol) {
    return (uint16_t)(offset << KS_EDIT_SYMBOL_BITS | symbol);
}

KS_INLINE uint64_t ks_edit_offset(uint16_t edit) {
    return edit >> KS_EDIT_SYMBOL_BITS;
}

KS_INLINE unsigned ks_edit_symbol(uint16_t edit) {
    return edit & ((1u << KS_EDIT_SYMBOL_BITS) - 1);
}

/* Two passes over the first `count` edits, at most 32: how many have offset + slope * index below
 * `bound`, and how many have `symbol`. The slope is a constant -1, 0 or 1; it turns an offset in
 * one sequence into the offset in a sequence with or without these edits. */
#if defined(KS_WITH_AVX512)

KS_INLINE uint64_t ks_lanes_below(const uint16_t *edits, uint64_t count, int16_t bound, int slope) {
    const __m512i index =
        _mm512_set_epi16(31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 13,
                         12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    __m512i keys = _mm512_srli_epi16(_mm512_loadu_si512(edits), KS_EDIT_SYMBOL_BITS);
    if (slope)
        keys = slope > 0 ? _mm512_add_epi16(keys, index) : _mm512_sub_epi16(keys, index);
    return ks_popcount(ks_low_bits(_mm512_cmplt_epi16_mask(keys, _mm512_set1_epi16(bound)), count));
}

KS_INLINE uint64_t ks_lanes_with(const uint16_t *edits, uint64_t count, unsigned symbol) {
    __m512i difference = _mm512_loadu_si512(edits) ^ _mm512_set1_epi16((int16_t)symbol);
    return ks_popcount(
        ks_low_bits(_mm512_testn_epi16_mask(difference, _mm512_set1_epi16(7)), count));
}

#elif defined(KS_WITH_AVX2)

KS_INLINE uint64_t ks_count_set_lanes(__m256i first, __m256i second, uint64_t count) {
    /* Packing interleaves the halves by quarters; the permutation undoes that. */
    __m256i bytes = _mm256_permute4x64_epi64(_mm256_packs_epi16(first, second), 0xD8);
    return ks_popcount(ks_low_bits((uint32_t)_mm256_movemask_epi8(bytes), count));
}

KS_INLINE uint64_t ks_lanes_below(const uint16_t *edits, uint64_t count, int16_t bound, int slope) {
    const __m256i index = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    __m256i below[2];
    for (int half = 0; half < 2; half++) {
        __m256i lanes = _mm256_loadu_si256((const void *)(edits + 16 * half));
        __m256i keys = _mm256_srli_epi16(lanes, KS_EDIT_SYMBOL_BITS);
        __m256i place = _mm256_add_epi16(index, _mm256_set1_epi16((int16_t)(16 * half)));
        if (slope)
            keys = slope > 0 ? _mm256_add_epi16(keys, place) : _mm256_sub_epi16(keys, place);
        below[half] = _mm256_cmpgt_epi16(_mm256_set1_epi16(bound), keys);
    }
    return ks_count_set_lanes(below[0], below[1], count);
}

KS_INLINE uint64_t ks_lanes_with(const uint16_t *edits, uint64_t count, unsigned symbol) {
    __m256i equal[2];
    for (int half = 0; half < 2; half++) {
        __m256i lanes = _mm256_loadu_si256((const void *)(edits + 16 * half));
        equal[half] =
            _mm256_cmpeq_epi16(lanes & _mm256_set1_epi16(7), _mm256_set1_epi16((int16_t)symbol));
    }
    return ks_count_set_lanes(equal[0], equal[1], count);
}

#else

/* A fixed number of 16-bit steps without branches, which compilers vectorise for SSE2 or NEON. */
KS_INLINE uint64_t ks_lanes_below(const uint16_t *edits, uint64_t count, int16_t bound, int slope) {
    int16_t below = 0;
    for (int16_t i = 0; i < KS_EDIT_LANES; i++)
        below += (i < (int16_t)count) &
                 ((int16_t)((edits[i] >> KS_EDIT_SYMBOL_BITS) + slope * i) < bound);
    return (uint64_t)below;
}

KS_INLINE uint64_t ks_lanes_with(const uint16_t *edits, uint64_t count, unsigned symbol) {
    int16_t equal = 0;
    for (int16_t i = 0; i < KS_EDIT_LANES; i++)
        equal += (i < (int16_t)count) & ((uint16_t)(edits[i] & 7) == (uint16_t)symbol);
    return (uint64_t)equal;
}

#endif

KS_OUTLINE uint64_t ks_long_list_below(ks_edit_list list, uint64_t bound, int slope) {
    uint64_t low = KS_EDIT_LANES, high = list.count;
    while (low < high) {
        uint64_t middle = (low + high) / 2;
        if (ks_edit_offset(list.edits[middle]) + (uint64_t)slope * middle < bound)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* How many edits have offset + slope * index below `bound`. These keys must not decrease. */
KS_INLINE uint64_t ks_edits_below(ks_edit_list list, uint64_t bound, int slope) {
    /* Only a reference offset, past very many deletions, can outgrow a lane. */
    int16_t lane_bound = (int16_t)(slope > 0 ? ks_min(bound, INT16_MAX) : bound);
    uint64_t below =
        ks_lanes_below(list.edits, ks_min(list.count, KS_EDIT_LANES), lane_bound, slope);
    return KS_LIKELY(below < KS_EDIT_LANES) ? below : ks_long_list_below(list, bound, slope);
}

#endif
