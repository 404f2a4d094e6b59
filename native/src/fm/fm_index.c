#include "fm/fm_index.h"

void ks_plain_fm_write(ks_buffer sections[KS_SECTION_COUNT], const ks_sorted_suffixes *suffixes,
                       ks_sampling sampling) {
    ks_buffer_push(&sections[KS_SECTION_BWT], suffixes->primary);
    ks_plain_write(&sections[KS_SECTION_BWT], suffixes->bwt, suffixes->rows, sampling.select);
    ks_plain_samples_write(&sections[KS_SECTION_SAMPLES], suffixes, sampling.row, sampling.grid);
    ks_lookup_write(&sections[KS_SECTION_LOOKUP], suffixes->text, suffixes->rows, sampling.lookup);
}

void ks_relative_fm_write(ks_buffer sections[KS_SECTION_COUNT], const ks_row_order *order,
                          const ks_fm_index *reference, const ks_buffer *segments,
                          const ks_buffer *common) {
    ks_buffer_push(&sections[KS_SECTION_BWT], order->primary);
    ks_relative_write(&sections[KS_SECTION_BWT], reference->bwt.plain, order->bwt, order->rows,
                      common);
    ks_relative_samples_write(&sections[KS_SECTION_SAMPLES], order, common);
    ks_buffer_push(&sections[KS_SECTION_MAP], ks_unique_depth(reference->rows));
    ks_position_map_write(&sections[KS_SECTION_MAP], segments);
}

static bool read_plain(ks_fm_index *fm, ks_reader sections[KS_SECTION_COUNT]) {
    ks_plain_sequence *bwt = &fm->storage.plain;
    if (!ks_plain_read(bwt, &sections[KS_SECTION_BWT]))
        return false;
    fm->bwt = (ks_sequence){.plain = bwt};
    fm->rows = bwt->length;
    return ks_plain_samples_read(&fm->samples, &sections[KS_SECTION_SAMPLES], fm->rows) &&
           ks_lookup_read(&fm->lookup, &sections[KS_SECTION_LOOKUP], fm->rows);
}

static bool read_relative(ks_fm_index *fm, ks_reader sections[KS_SECTION_COUNT]) {
    ks_relative_sequence *bwt = &fm->storage.relative;
    if (!ks_relative_read(bwt, &sections[KS_SECTION_BWT], fm->reference->bwt.plain))
        return false;
    fm->bwt = (ks_sequence){.plain = bwt->reference, .relative = bwt};
    fm->rows = bwt->length;
    fm->shared_depth = ks_read_word(&sections[KS_SECTION_MAP], fm->reference->lookup.k, UINT8_MAX);
    return ks_relative_samples_read(&fm->samples, &sections[KS_SECTION_SAMPLES], fm->rows) &&
           ks_position_map_read(&fm->map, &sections[KS_SECTION_MAP]);
}

bool ks_fm_read(ks_fm_index *fm, ks_reader sections[KS_SECTION_COUNT],
                const ks_fm_index *reference) {
    fm->reference = reference;
    fm->primary = ks_read_word(&sections[KS_SECTION_BWT], 0, KS_MAX_LENGTH);
    if (!(reference ? read_relative : read_plain)(fm, sections) || fm->primary >= fm->rows)
        return false;
    fm->first_row[KS_SEPARATOR] = 0;
    for (unsigned symbol = KS_A; symbol < KS_SYMBOLS; symbol++)
        fm->first_row[symbol] = fm->first_row[symbol - 1] + ks_sequence_total(fm->bwt, symbol - 1);
    uint8_t symbol;
    ks_sequence_access_lanes(fm->bwt, &fm->primary, 1, &symbol, &fm->primary_rank);
    return symbol == KS_SEPARATOR;
}
