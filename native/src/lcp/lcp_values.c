/* Computes an LCP array from a suffix array. */
#include "lcp/lcp.h"

static uint64_t extend_match(const uint8_t *first, const uint8_t *second, uint64_t length) {
    while (first[length] == second[length] && first[length] != KS_SEPARATOR)
        length++;
    return length;
}

static void prefetch_ahead(const ks_packed *values, const ks_sorted_suffixes *suffixes,
                           uint64_t row) {
    uint64_t ahead = ks_min(row + KS_PREFETCH_DISTANCE, suffixes->rows - 1);
    ks_packed_prefetch(values, ks_suffix_at(suffixes, ahead));
}

/* The Phi algorithm (Kärkkäinen, Manzini and Puglisi, 2009): in the order of the text, a value is
 * at least the one before it less 1. Each replaces the position of its suffix's predecessor. */
static void permuted_values(const ks_sorted_suffixes *suffixes, ks_packer packer) {
    const uint64_t rows = suffixes->rows;
    const ks_packed *values = &(ks_packed){packer.bytes, rows, packer.width};
    for (uint64_t row = 1; row < rows; row++) {
        prefetch_ahead(values, suffixes, row);
        ks_packed_set(packer, ks_suffix_at(suffixes, row), ks_suffix_at(suffixes, row - 1));
    }
    /* A batch is read before any of it is written, since a load across a fresh store stalls. */
    for (uint64_t start = 0, length = 0; start < rows; start += KS_LANES) {
        uint64_t batch[KS_LANES], count = ks_min(KS_LANES, rows - start);
        for (uint64_t i = 0; i < count; i++)
            KS_PREFETCH(suffixes->text + (batch[i] = ks_packed_get(values, start + i)));
        for (uint64_t i = 0; i < count; i++) {
            length = extend_match(suffixes->text + start + i, suffixes->text + batch[i],
                                  length - (length > 0));
            ks_packed_set(packer, start + i, batch[i] ^ length);
        }
    }
}

ks_small_list ks_lcp_values(const ks_sorted_suffixes *suffixes) {
    ks_small_list list = {0};
    ks_buffer scratch = {0};
    ks_packer packer = ks_packed_begin(&scratch, suffixes->rows, suffixes->rows);
    const ks_packed values = {packer.bytes, suffixes->rows, packer.width};
    list.bytes.failed = !packer.bytes;
    if (packer.bytes && ks_buffer_reserve(&list.bytes, suffixes->rows + KS_GROUP, 1)) {
        permuted_values(suffixes, packer);
        for (uint64_t row = 0; row < suffixes->rows; row++) {
            prefetch_ahead(&values, suffixes, row);
            ks_small_push(&list, ks_packed_get(&values, ks_suffix_at(suffixes, row)));
        }
    }
    ks_buffer_free(&scratch);
    return list;
}
