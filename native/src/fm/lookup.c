#include "fm/lookup.h"

enum { MAX_K = 16 };

/* A suffix cut short by $ sorts just before the k-mer that pads it with A. */
typedef struct {
    uint64_t cut_short;
    uint64_t whole;
} tally;

static uint64_t kmers(uint64_t k) {
    return UINT64_C(1) << 2 * k;
}

static void count_kmers(tally *tallies, uint64_t k, const uint8_t *text, uint64_t rows) {
    for (uint64_t position = rows, key = 0, bases = 0; position--;) {
        bool base = text[position] != KS_SEPARATOR;
        key = base ? ((text[position] - KS_A) * kmers(k) + key) >> 2 : 0;
        bases = base ? bases + 1 : 0;
        if (bases >= k)
            tallies[key].whole++;
        else
            tallies[key].cut_short++;
    }
}

void ks_lookup_write(ks_buffer *out, const uint8_t *text, uint64_t rows, unsigned shift) {
    uint64_t k = 1;
    while (k < MAX_K && kmers(k + 1) <= rows >> shift)
        k++;
    ks_buffer scratch = {0};
    tally *tallies = ks_buffer_extend(&scratch, kmers(k) + 1, sizeof *tallies);
    out->failed |= !tallies;
    ks_buffer_push(out, k);
    ks_packer packer = ks_packed_begin(out, kmers(k) + 1, rows << 1 | 1);
    if (packer.bytes) {
        count_kmers(tallies, k, text, rows);
        for (uint64_t key = 0, row = 0; key <= kmers(k); row += tallies[key++].whole) {
            row += tallies[key].cut_short;
            ks_packed_set(packer, key, row << 1 | (tallies[key].cut_short > 0));
        }
    }
    ks_buffer_free(&scratch);
}

bool ks_lookup_read(ks_lookup *lookup, ks_reader *reader, uint64_t rows) {
    lookup->k = ks_read_word(reader, 1, MAX_K);
    lookup->entries = ks_packed_read(reader);
    if (reader->failed || lookup->entries.count != kmers(lookup->k) + 1)
        return false;
    uint64_t previous = 0;
    for (uint64_t key = 0; key < lookup->entries.count; key++) {
        uint64_t row = ks_packed_get(&lookup->entries, key) >> 1;
        if (row < previous)
            return false;
        previous = row;
    }
    return previous == rows;
}
