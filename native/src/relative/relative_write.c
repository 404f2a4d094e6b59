/* Encodes a relative sequence from its common subsequence with the reference. */
#include "relative/relative_sequence.h"

enum {
    MIN_BLOCK_SHIFT = 5,
    MAX_GROUP_SHIFT = 12,
    /* Leaves room for chance: few queries then pass more edits than one SIMD pass compares. */
    MEAN_LIST_LIMIT = 28,
};

typedef struct {
    const ks_plain_sequence *reference;
    const uint8_t *symbols;
    uint64_t length;
    unsigned block_shift;

    const ks_run *runs; /* those not yet passed */
    uint64_t run_count;
    uint64_t reference_position;
    ks_edit_totals totals;

    ks_buffer edits;
    ks_buffer deletions;    /* of the current block */
    ks_buffer block_totals; /* a ks_edit_totals for each block's start, and for the end */
    ks_buffer tally_ends;
    ks_buffer tallies;
} encoder;

static unsigned choose_block_shift(uint64_t length, uint64_t reference_length,
                                   const ks_buffer *common) {
    uint64_t aligned = 0;
    for (uint64_t i = 0; i < KS_COUNT(common, ks_run); i++)
        aligned += KS_ITEMS(common, ks_run)[i].length;
    uint64_t edits = ks_max(length, reference_length) - aligned;
    unsigned shift = KS_EDIT_OFFSET_BITS;
    while (shift > MIN_BLOCK_SHIFT && edits << shift > MEAN_LIST_LIMIT * length)
        shift--;
    return shift;
}

static void add_edit(encoder *e, ks_buffer *list, uint64_t offset, unsigned symbol, int change) {
    uint16_t edit = ks_edit(offset, symbol);
    ks_buffer_append(list, &edit, sizeof edit);
    if (symbol != KS_SEPARATOR)
        e->totals.net[symbol - KS_A] += (uint64_t)change;
}

static void delete_up_to(encoder *e, uint64_t reference_end, uint64_t aligned) {
    for (; e->reference_position < reference_end; e->reference_position++, e->totals.deletions++)
        add_edit(e, &e->deletions, aligned, ks_plain_access(e->reference, e->reference_position),
                 -1);
}

/* Tallies the list that runs from `start` to the end of the edits so far. */
static void tally_list(encoder *e, uint64_t start) {
    uint64_t end = KS_COUNT(&e->edits, uint16_t), counts[KS_SYMBOLS] = {0};
    for (; start + KS_TALLY_INTERVAL <= end; start += KS_TALLY_INTERVAL) {
        for (uint64_t i = start; i < start + KS_TALLY_INTERVAL; i++)
            counts[ks_edit_symbol(KS_ITEMS(&e->edits, uint16_t)[i])]++;
        ks_buffer_push(&e->tally_ends, start + KS_TALLY_INTERVAL);
        ks_buffer_append(&e->tallies, counts, sizeof counts);
    }
}

static void encode_block(encoder *e, uint64_t start) {
    uint64_t size = UINT64_C(1) << e->block_shift, end = ks_min(start + size, e->length);
    uint64_t list_start = KS_COUNT(&e->edits, uint16_t), aligned = 0;
    ks_buffer_append(&e->block_totals, &e->totals, sizeof e->totals);
    e->deletions.size = 0;
    for (uint64_t position = start; position < end;) {
        if (!e->run_count || position < e->runs->start) {
            add_edit(e, &e->edits, position - start, e->symbols[position], 1);
            e->totals.insertions++;
            position++;
            continue;
        }
        delete_up_to(e, e->runs->reference_start, aligned);
        uint64_t run_end = e->runs->start + e->runs->length;
        uint64_t taken = ks_min(run_end, end) - position;
        aligned += taken;
        position += taken;
        e->reference_position += taken;
        if (position == run_end) {
            e->runs++;
            e->run_count--;
        }
    }
    if (start + size > e->length)
        delete_up_to(e, e->reference->length, aligned);

    tally_list(e, list_start);
    list_start = KS_COUNT(&e->edits, uint16_t);
    ks_buffer_append(&e->edits, e->deletions.bytes, e->deletions.size);
    tally_list(e, list_start);
}

/* Whether every block's counts since its group's start fit a header. With groups of one they do. */
static bool groups_fit(const ks_edit_totals *totals, uint64_t count, unsigned shift) {
    for (uint64_t block = 0; block < count; block++) {
        const ks_edit_totals *group = &totals[block >> shift << shift];
        if (totals[block].insertions - group->insertions > INT16_MAX ||
            totals[block].deletions - group->deletions > INT16_MAX)
            return false;
    }
    return true;
}

static void write_directory(ks_buffer *out, const ks_edit_totals *totals, uint64_t count) {
    unsigned shift = MAX_GROUP_SHIFT;
    while (!groups_fit(totals, count, shift))
        shift--;
    ks_buffer_push(out, shift);
    for (uint64_t block = 0; block < count; block += UINT64_C(1) << shift)
        ks_buffer_append(out, &totals[block], sizeof *totals);

    ks_buffer_align(out, sizeof(ks_block_header));
    ks_block_header *headers = ks_buffer_extend(out, count, sizeof *headers);
    for (uint64_t block = 0; headers && block < count; block++) {
        const ks_edit_totals *group = &totals[block >> shift << shift], *here = &totals[block];
        const ks_edit_totals *next = &totals[ks_min(block + 1, count - 1)];
        headers[block] = (ks_block_header){
            .insertions_before = (uint16_t)(here->insertions - group->insertions),
            .deletions_before = (uint16_t)(here->deletions - group->deletions),
            .insertions = (uint16_t)(next->insertions - here->insertions),
            .deletions = (uint16_t)ks_min(next->deletions - here->deletions, UINT16_MAX),
        };
        for (unsigned base = 0; base < KS_BASES; base++)
            headers[block].net[base] = (int16_t)(here->net[base] - group->net[base]);
    }
}

static void write_reference_blocks(ks_buffer *out, const encoder *e) {
    const ks_edit_totals *totals = KS_ITEMS(&e->block_totals, ks_edit_totals);
    unsigned shift = e->block_shift;
    uint64_t last_block = e->length >> shift, count = (e->reference->length >> shift) + 2;
    ks_packer packer = ks_packed_begin(out, count, last_block);
    for (uint64_t sample = 0, next = 1; packer.bytes && sample < count; sample++) {
        while (next <= last_block &&
               (next << shift) - totals[next].insertions + totals[next].deletions <= sample
                                                                                         << shift)
            next++;
        ks_packed_set(packer, sample, next - 1);
    }
}

void ks_relative_write(ks_buffer *out, const ks_plain_sequence *reference, const uint8_t *symbols,
                       uint64_t length, const ks_buffer *common) {
    if (common->failed) {
        out->failed = true;
        return;
    }
    encoder e = {
        .reference = reference,
        .symbols = symbols,
        .length = length,
        .block_shift = choose_block_shift(length, reference->length, common),
        .runs = KS_ITEMS(common, ks_run),
        .run_count = KS_COUNT(common, ks_run),
    };
    for (uint64_t start = 0; start <= length; start += UINT64_C(1) << e.block_shift)
        encode_block(&e, start);
    ks_buffer_append(&e.block_totals, &e.totals, sizeof e.totals);

    out->failed |= e.edits.failed || e.deletions.failed || e.block_totals.failed;
    if (!out->failed) {
        ks_buffer_push(out, length);
        ks_buffer_push(out, e.totals.insertions);
        ks_buffer_push(out, e.totals.deletions);
        ks_buffer_push(out, e.block_shift);
        write_directory(out, KS_ITEMS(&e.block_totals, ks_edit_totals),
                        KS_COUNT(&e.block_totals, ks_edit_totals));
        ks_buffer_append(out, e.edits.bytes, e.edits.size);
        ks_buffer_extend(out, KS_EDIT_LANES, sizeof(uint16_t));
        ks_buffer_align(out, sizeof(uint64_t));
        ks_sorted_write(out, &e.tally_ends);
        ks_packed_write(out, &e.tallies);
        write_reference_blocks(out, &e);
        ks_select_samples_write(out, symbols, length, e.block_shift);
    }
    ks_buffer_free(&e.edits);
    ks_buffer_free(&e.deletions);
    ks_buffer_free(&e.block_totals);
    ks_buffer_free(&e.tally_ends);
    ks_buffer_free(&e.tallies);
}
