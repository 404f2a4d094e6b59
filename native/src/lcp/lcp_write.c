/* Computes an LCP array and encodes it, plain or relative. */
#include "lcp/lcp.h"

/* The values in the order of the text. */
typedef struct {
    const ks_sorted_suffixes *suffixes;
    ks_buffer storage;
    ks_packed values;
} permuted_lcp;

static uint64_t extend_match(const uint8_t *first, const uint8_t *second, uint64_t length) {
    while (first[length] == second[length] && first[length] != KS_SEPARATOR)
        length++;
    return length;
}

/* The Phi algorithm (Kärkkäinen, Manzini and Puglisi, 2009): in the order of the text, a value is
 * at least the one before it less 1. Each replaces the position of its suffix's predecessor. */
static bool compute(permuted_lcp *lcp, const ks_sorted_suffixes *suffixes) {
    const uint64_t rows = suffixes->rows;
    *lcp = (permuted_lcp){.suffixes = suffixes};
    ks_packer packer = ks_packed_begin(&lcp->storage, rows, rows);
    if (!packer.bytes)
        return false;
    const ks_packed *values = &lcp->values;
    lcp->values = (ks_packed){packer.bytes, rows, packer.width};
    for (uint64_t row = 1; row < rows; row++) {
        ks_packed_prefetch(values,
                           ks_suffix_at(suffixes, ks_min(row + KS_PREFETCH_DISTANCE, rows - 1)));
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
    return true;
}

/* For rows taken in order. */
static inline uint64_t value_at(const permuted_lcp *lcp, uint64_t row) {
    uint64_t ahead = ks_min(row + KS_PREFETCH_DISTANCE, lcp->suffixes->rows - 1);
    ks_packed_prefetch(&lcp->values, ks_suffix_at(lcp->suffixes, ahead));
    return ks_packed_get(&lcp->values, ks_suffix_at(lcp->suffixes, row));
}

void ks_plain_lcp_write(ks_buffer *out, const ks_sorted_suffixes *suffixes) {
    permuted_lcp lcp;
    ks_small_list list = {0};
    out->failed |= !compute(&lcp, suffixes);
    for (uint64_t row = 0; !out->failed && row < suffixes->rows; row++)
        ks_small_push(&list, value_at(&lcp, row));
    ks_buffer_free(&lcp.storage);
    ks_minima_write(out, &list);
}

typedef struct {
    permuted_lcp lcp;
    const ks_minima *reference;
    unsigned block_shift;
    uint64_t row;   /* the next to encode */
    uint64_t least; /* in its block so far */
    ks_small_list codes;
    ks_small_list exceptions;
    ks_small_list block_minima;
    ks_buffer exception_offsets;
    ks_buffer exceptions_before;
} encoder;

/* Passes the next row, and lists it as an exception unless it has the value that is decoded. */
static inline void pass_row(encoder *e, uint64_t decoded) {
    uint64_t value = value_at(&e->lcp, e->row), offset = ks_low_bits(e->row, e->block_shift);
    if (value != decoded) {
        ks_small_push(&e->exceptions, value);
        ks_buffer_append(&e->exception_offsets, &offset, ks_offset_size(e->block_shift));
    }
    e->least = offset ? ks_min(e->least, value) : value;
    if (++e->row == e->lcp.suffixes->rows || !ks_low_bits(e->row, e->block_shift)) {
        ks_small_push(&e->block_minima, e->least);
        ks_buffer_push(&e->exceptions_before, e->exceptions.bytes.size);
    }
}

static void encode_insertions(encoder *e, uint64_t end) {
    while (e->row < end) {
        uint64_t value = value_at(&e->lcp, e->row);
        ks_small_push(&e->codes, value << 1);
        pass_row(e, value);
    }
}

/* Encodes a run with the insertions before it. `deleted` reference rows come just before it. */
static void encode_run(encoder *e, ks_run run, uint64_t deleted) {
    uint64_t first = ks_inherited_lcp(e->reference, run.reference_start, deleted);
    if (e->row < run.start && ks_low_bits(run.start, e->block_shift) &&
        value_at(&e->lcp, run.start - 1) == first) {
        encode_insertions(e, run.start - 1);
        pass_row(e, first);
        first = value_at(&e->lcp, run.start);
        ks_small_push(&e->codes, first << 1 | 1);
    }
    encode_insertions(e, run.start);
    pass_row(e, first);
    for (uint64_t i = 1; i < run.length; i++)
        pass_row(e, ks_small_get(&e->reference->levels[0], run.reference_start + i));
}

void ks_relative_lcp_write(ks_buffer *out, const ks_sorted_suffixes *suffixes,
                           const ks_lcp_array *reference, const ks_buffer *common) {
    encoder e = {
        .reference = &reference->plain,
        .block_shift = ks_relative_block_shift(suffixes->rows, reference->rows, common),
    };
    if (!compute(&e.lcp, suffixes)) {
        ks_buffer_free(&e.lcp.storage);
        out->failed = true;
        return;
    }
    ks_buffer_push(&e.exceptions_before, 0);
    for (uint64_t i = 0, passed = 0; i < KS_COUNT(common, ks_run); i++) {
        ks_run run = KS_ITEMS(common, ks_run)[i];
        encode_run(&e, run, run.reference_start - passed);
        passed = run.reference_start + run.length;
    }
    encode_insertions(&e, suffixes->rows);
    ks_buffer_free(&e.lcp.storage);

    out->failed |= e.exception_offsets.failed;
    ks_small_values_write(out, &e.codes);
    ks_small_values_write(out, &e.exceptions);
    ks_buffer_append(out, e.exception_offsets.bytes, e.exception_offsets.size);
    ks_buffer_extend(out, KS_EDIT_LANES, ks_offset_size(e.block_shift));
    ks_buffer_align(out, sizeof(uint64_t));
    ks_totals_write(out, &e.exceptions_before);
    ks_minima_write(out, &e.block_minima);
    ks_buffer_free(&e.exception_offsets);
    ks_buffer_free(&e.exceptions_before);
}
