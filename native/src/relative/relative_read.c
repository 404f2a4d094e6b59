/* Loads a relative sequence, and replays its edits to prove that the directory describes them. */
#include "relative/relative_sequence.h"

_Static_assert(sizeof(ks_block_header) == 16, "a header must not straddle cache lines");

typedef struct {
    const ks_relative_sequence *sequence;
    uint64_t insertions;
    uint64_t deletions;
    uint64_t net[KS_SYMBOLS];
    uint64_t tallies;
} replay;

static bool header_agrees(const replay *r, uint64_t block) {
    for (unsigned symbol = KS_A; symbol < KS_SYMBOLS; symbol++)
        if (ks_net_before(r->sequence, symbol, block) != r->net[symbol])
            return false;
    return ks_insertions_before(r->sequence, block) == r->insertions &&
           ks_deletions_before(r->sequence, block) == r->deletions;
}

static bool next_tally_is(replay *r, const uint16_t *end, const uint64_t counts[KS_SYMBOLS]) {
    const ks_relative_sequence *sequence = r->sequence;
    uint64_t tally = r->tallies++;
    if (tally >= sequence->tally_ends.values.count ||
        ks_sorted_get(&sequence->tally_ends, tally) != (uint64_t)(end - sequence->edits))
        return false;
    for (unsigned symbol = 0; symbol < KS_SYMBOLS; symbol++)
        if (ks_packed_get(&sequence->tallies, tally * KS_SYMBOLS + symbol) != counts[symbol])
            return false;
    return true;
}

/* Offsets stay below `bound`, and rise strictly for insertions (`change` 1; -1 for deletions). */
static bool replay_list(replay *r, ks_edit_list list, uint64_t bound, int change) {
    uint64_t counts[KS_SYMBOLS] = {0}, least = 0;
    for (uint64_t i = 0; i < list.count; i++) {
        uint64_t offset = ks_edit_offset(list.edits[i]);
        unsigned symbol = ks_edit_symbol(list.edits[i]);
        if (offset < least || offset >= bound || symbol >= KS_SYMBOLS)
            return false;
        least = offset + (change > 0);
        counts[symbol]++;
        r->net[symbol] += (uint64_t)change;
        if ((i + 1) % KS_TALLY_INTERVAL == 0 && !next_tally_is(r, list.edits + i + 1, counts))
            return false;
    }
    return true;
}

static bool deletions_are_in_reference(const ks_plain_sequence *reference, ks_edit_list list,
                                       uint64_t start) {
    for (uint64_t i = 0; i < list.count; i++) {
        uint64_t position = start + ks_edit_offset(list.edits[i]) + i;
        if (position >= reference->length ||
            ks_plain_access(reference, position) != ks_edit_symbol(list.edits[i]))
            return false;
    }
    return true;
}

static bool replay_block(replay *r, uint64_t block, bool last) {
    const ks_relative_sequence *sequence = r->sequence;
    uint64_t size = last ? ks_low_bits(sequence->length, sequence->block_shift)
                         : UINT64_C(1) << sequence->block_shift;
    if (!header_agrees(r, block) ||
        sequence->headers[block].insertions > sequence->insertions - r->insertions)
        return false;
    ks_edit_list insertions = ks_insertion_list(sequence, block);
    ks_edit_list deletions = ks_deletion_list(sequence, block);
    if (deletions.count > sequence->deletions - r->deletions)
        return false;
    r->insertions += insertions.count;
    r->deletions += deletions.count;
    return replay_list(r, insertions, size, 1) &&
           replay_list(r, deletions, size - insertions.count + last, -1) &&
           deletions_are_in_reference(sequence->reference, deletions,
                                      ks_reference_start(sequence, block));
}

static bool edits_are_consistent(ks_relative_sequence *sequence) {
    replay r = {.sequence = sequence};
    uint64_t last_block = sequence->length >> sequence->block_shift;
    for (uint64_t block = 0; block <= last_block; block++)
        if (!replay_block(&r, block, block == last_block))
            return false;
    for (unsigned symbol = 0; symbol < KS_SYMBOLS; symbol++)
        sequence->totals[symbol] = sequence->reference->totals[symbol] + r.net[symbol];
    return header_agrees(&r, last_block + 1) && r.insertions == sequence->insertions &&
           r.deletions == sequence->deletions && r.tallies == sequence->tally_ends.values.count;
}

static bool reference_blocks_agree(const ks_relative_sequence *sequence) {
    uint64_t shift = sequence->block_shift, last_block = sequence->length >> shift;
    for (uint64_t sample = 0; sample < sequence->reference_blocks.count; sample++) {
        uint64_t block = ks_packed_get(&sequence->reference_blocks, sample);
        if (block > last_block || ks_reference_start(sequence, block) > sample << shift ||
            (block < last_block && ks_reference_start(sequence, block + 1) <= sample << shift))
            return false;
    }
    return sequence->reference_blocks.count == (sequence->reference->length >> shift) + 2;
}

static bool is_occurrence(const void *sequence, unsigned symbol, uint64_t rank, uint64_t position) {
    ks_cursor cursor = ks_relative_seek(sequence, position);
    return ks_cursor_symbol(sequence, &cursor) == symbol &&
           ks_cursor_rank(sequence, &cursor, symbol) == rank;
}

bool ks_relative_read(ks_relative_sequence *sequence, ks_reader *reader,
                      const ks_plain_sequence *reference) {
    sequence->reference = reference;
    sequence->length = ks_read_word(reader, 0, KS_MAX_LENGTH);
    sequence->insertions = ks_read_word(reader, 0, sequence->length);
    sequence->deletions = ks_read_word(reader, 0, reference->length);
    sequence->block_shift = ks_read_word(reader, 0, KS_EDIT_OFFSET_BITS);
    sequence->group_shift = ks_read_word(reader, 0, 32);
    uint64_t headers = (sequence->length >> sequence->block_shift) + 2;
    sequence->groups = ks_read_array(reader, ks_groups(headers, (unsigned)sequence->group_shift),
                                     sizeof(ks_edit_totals), 8);
    sequence->headers =
        ks_read_array(reader, headers, sizeof(ks_block_header), sizeof(ks_block_header));
    sequence->edits = ks_read_array(
        reader, sequence->insertions + sequence->deletions + KS_EDIT_LANES, sizeof(uint16_t), 8);
    sequence->tally_ends = ks_sorted_read(reader);
    sequence->tallies = ks_packed_read(reader);
    sequence->reference_blocks = ks_packed_read(reader);
    return !reader->failed &&
           sequence->length - sequence->insertions == reference->length - sequence->deletions &&
           sequence->tallies.count == sequence->tally_ends.values.count * KS_SYMBOLS &&
           edits_are_consistent(sequence) && reference_blocks_agree(sequence) &&
           ks_select_samples_read(&sequence->samples, reader, sequence->length, sequence->totals,
                                  is_occurrence, sequence);
}
