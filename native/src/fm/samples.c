#include "fm/samples.h"

#include "relative/common_subsequence.h"

/* A reference's samples are paid for once and serve all its dependants, so they are the denser. */
enum {
    PLAIN_ROW_SHIFT = 3,
    PLAIN_GRID_SHIFT = 5,
    RELATIVE_ROW_SHIFT = 5,
    RELATIVE_GRID_SHIFT = 6,
    MAX_SHIFT = 16,
};

void ks_plain_samples_write(ks_buffer *out, const ks_sorted_suffixes *suffixes) {
    uint64_t rows = suffixes->rows, groups = ks_groups(rows, PLAIN_ROW_SHIFT);
    ks_buffer_push(out, PLAIN_ROW_SHIFT);
    ks_buffer_push(out, PLAIN_GRID_SHIFT);
    ks_packer packer = ks_packed_begin(out, groups, rows - 1);
    for (uint64_t group = 0; packer.bytes && group < groups; group++) {
        uint64_t row = ks_sampled_member(group, PLAIN_ROW_SHIFT);
        if (row < rows)
            ks_packed_set(packer, group, ks_suffix_at(suffixes, row));
    }
    packer = ks_packed_begin(out, ks_groups(rows, PLAIN_GRID_SHIFT), rows - 1);
    for (uint64_t row = 0; packer.bytes && row < rows; row++) {
        uint64_t position = ks_suffix_at(suffixes, row);
        if (!ks_low_bits(position, PLAIN_GRID_SHIFT))
            ks_packed_set(packer, position >> PLAIN_GRID_SHIFT, row);
    }
}

void ks_relative_samples_write(ks_buffer *out, const ks_sorted_suffixes *suffixes,
                               const ks_buffer *common) {
    const ks_run *runs = KS_ITEMS(common, ks_run);
    uint64_t run_count = KS_COUNT(common, ks_run), insertion = 0, row = 0;
    ks_buffer positions = {0}, grid = {0};
    for (uint64_t run = 0; run <= run_count; run++) {
        for (; row < (run < run_count ? runs[run].start : suffixes->rows); row++) {
            uint64_t position = ks_suffix_at(suffixes, row);
            if (ks_is_sampled(insertion++, RELATIVE_ROW_SHIFT))
                ks_buffer_push(&positions, position);
            if (!ks_low_bits(position, RELATIVE_GRID_SHIFT))
                ks_buffer_append(&grid, &(ks_entry){position >> RELATIVE_GRID_SHIFT, row},
                                 sizeof(ks_entry));
        }
        row += run < run_count ? runs[run].length : 0;
    }
    /* The last group may end before its sampled member. */
    if (KS_COUNT(&positions, uint64_t) < ks_groups(insertion, RELATIVE_ROW_SHIFT))
        ks_buffer_push(&positions, 0);
    ks_sort_entries(&grid);

    ks_buffer_push(out, RELATIVE_ROW_SHIFT);
    ks_buffer_push(out, RELATIVE_GRID_SHIFT);
    ks_packed_write(out, &positions);
    ks_sparse_write(out, &grid);
    ks_buffer_free(&positions);
    ks_buffer_free(&grid);
}

static bool read_positions(ks_samples *samples, ks_reader *reader, uint64_t rows,
                           uint64_t numbered) {
    samples->row_shift = ks_read_word(reader, 1, MAX_SHIFT);
    samples->grid_shift = ks_read_word(reader, 0, MAX_SHIFT);
    samples->positions = ks_packed_read(reader);
    return !reader->failed &&
           samples->positions.count == ks_groups(numbered, (unsigned)samples->row_shift) &&
           ks_packed_all_below(&samples->positions, rows);
}

bool ks_plain_samples_read(ks_samples *samples, ks_reader *reader, uint64_t rows) {
    if (!read_positions(samples, reader, rows, rows))
        return false;
    samples->grid = ks_packed_read(reader);
    return samples->grid.count == ks_groups(rows, (unsigned)samples->grid_shift) &&
           ks_packed_all_below(&samples->grid, rows);
}

bool ks_relative_samples_read(ks_samples *samples, ks_reader *reader, uint64_t rows,
                              uint64_t insertions) {
    return read_positions(samples, reader, rows, insertions) &&
           ks_sparse_read(&samples->inserted_grid, reader) &&
           ks_packed_all_below(&samples->inserted_grid.values, rows);
}
