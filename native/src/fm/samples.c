#include "fm/samples.h"

#include "kinseq.h"
#include "relative/common_subsequence.h"

enum { RELATIVE_GRID_SHIFT = 7, MAX_SHIFT = 16 };

/* A bit for each position of a stretch of text, set if its row is an insertion. */
typedef uint16_t stretch;
enum { STRETCH = 16 };

void ks_plain_samples_write(ks_buffer *out, const ks_sorted_suffixes *suffixes, unsigned row_shift,
                            unsigned grid_shift) {
    uint64_t rows = suffixes->rows, groups = ks_groups(rows, row_shift);
    ks_buffer_push(out, row_shift);
    ks_buffer_push(out, grid_shift);
    ks_packer packer = ks_packed_begin(out, groups, rows - 1);
    for (uint64_t group = 0; packer.bytes && group < groups; group++) {
        uint64_t row = ks_sampled_row(group, row_shift);
        if (row < rows)
            ks_packed_set(packer, group, ks_suffix_at(suffixes, row));
    }
    packer = ks_packed_begin(out, ks_groups(rows, grid_shift), rows - 1);
    for (uint64_t row = 0; packer.bytes && row < rows; row++) {
        uint64_t position = ks_suffix_at(suffixes, row);
        if (!ks_low_bits(position, grid_shift))
            ks_packed_set(packer, position >> grid_shift, row);
    }
}

/* The rows before run number `gap` of the common subsequence, or after the last. */
static ks_range inserted_rows(const ks_buffer *common, uint64_t gap, uint64_t rows) {
    const ks_run *runs = KS_ITEMS(common, ks_run);
    return (ks_range){gap ? runs[gap - 1].start + runs[gap - 1].length : 0,
                      gap < KS_COUNT(common, ks_run) ? runs[gap].start : rows};
}

/* A pass over the inserted rows, which locates them a batch at a time. */
typedef struct {
    const ks_row_order *order;
    const ks_buffer *common;
    uint64_t next_gap;
    ks_range remaining; /* of the current gap */
    size_t count;
    uint64_t rows[KS_LANES];
    uint64_t positions[KS_LANES];
} insertions;

static bool next_batch(insertions *batch) {
    for (batch->count = 0; batch->count < KS_LANES;) {
        if (batch->remaining.start < batch->remaining.end)
            batch->rows[batch->count++] = batch->remaining.start++;
        else if (batch->next_gap <= KS_COUNT(batch->common, ks_run))
            batch->remaining = inserted_rows(batch->common, batch->next_gap++, batch->order->rows);
        else
            break;
    }
    memcpy(batch->positions, batch->rows, sizeof batch->rows);
    batch->order->locate(batch->order->source, batch->positions, batch->count);
    return batch->count > 0;
}

static void mark_insertions(stretch *stretches, const ks_row_order *order,
                            const ks_buffer *common) {
    for (insertions batch = {.order = order, .common = common}; next_batch(&batch);)
        for (size_t i = 0; i < batch.count; i++)
            stretches[batch.positions[i] / STRETCH] |=
                (stretch)(1u << batch.positions[i] % STRETCH);
}

static bool needs_sample(const stretch *stretches, uint64_t position) {
    uint64_t number = position / STRETCH;
    return position % STRETCH == 0 &&
           (number < 2 || (stretches[number - 1] & stretches[number - 2]) == UINT16_MAX);
}

void ks_relative_samples_write(ks_buffer *out, const ks_row_order *order, const ks_buffer *common) {
    ks_buffer scratch = {0}, positions = {0}, grid = {0};
    stretch *stretches = ks_buffer_extend(&scratch, order->rows / STRETCH + 1, sizeof(stretch));
    if (!stretches) {
        out->failed = true;
        return;
    }
    mark_insertions(stretches, order, common);
    uint64_t insertion = 0;
    for (insertions batch = {.order = order, .common = common}; next_batch(&batch);) {
        for (size_t i = 0; i < batch.count; i++, insertion++) {
            uint64_t row = batch.rows[i], position = batch.positions[i];
            if (needs_sample(stretches, position))
                ks_sparse_add(&positions, insertion, position);
            if (!ks_low_bits(position, RELATIVE_GRID_SHIFT))
                ks_sparse_add(&grid, position >> RELATIVE_GRID_SHIFT, row);
        }
    }
    ks_sort_entries(&grid);
    ks_buffer_push(out, RELATIVE_GRID_SHIFT);
    ks_sparse_write(out, &positions);
    ks_sparse_write(out, &grid);
    ks_buffer_free(&scratch);
    ks_buffer_free(&positions);
    ks_buffer_free(&grid);
}

static bool is_sample_of(const ks_packed *values, uint64_t rows, uint64_t shift) {
    return values->count == ks_groups(rows, (unsigned)shift) && ks_packed_all_below(values, rows);
}

bool ks_plain_samples_read(ks_samples *samples, ks_reader *reader, uint64_t rows) {
    samples->row_shift = ks_read_word(reader, 1, MAX_SHIFT);
    samples->grid_shift = ks_read_word(reader, 0, MAX_SHIFT);
    samples->positions = ks_packed_read(reader);
    samples->grid = ks_packed_read(reader);
    return !reader->failed && is_sample_of(&samples->positions, rows, samples->row_shift) &&
           is_sample_of(&samples->grid, rows, samples->grid_shift);
}

bool ks_relative_samples_read(ks_samples *samples, ks_reader *reader, uint64_t rows) {
    samples->grid_shift = ks_read_word(reader, 0, MAX_SHIFT);
    return ks_sparse_read(&samples->inserted_positions, reader) &&
           ks_sparse_read(&samples->inserted_grid, reader) &&
           ks_packed_all_below(&samples->inserted_positions.values, rows) &&
           ks_packed_all_below(&samples->inserted_grid.values, rows);
}
