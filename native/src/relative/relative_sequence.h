/* A sequence over $ACGT stored as its differences from a plain one, with access and rank
 * (Belazzougui et al., "Relative FM-indexes"). Select is in relative_select.h.
 *
 * The two sequences share a common subsequence, whose symbols are "aligned". The others are
 * insertions, here, and deletions, in the reference. Where both fall between two aligned symbols,
 * the insertions count as coming first.
 *
 * Layout: positions are cut into blocks of a power of two, chosen so that a block has about as
 * many insertions or deletions as one SIMD pass compares. Each block has a 16-byte header, with
 * counts since the start of its group of blocks, and two lists of edits side by side:
 *   insertions  by their offset in the block;
 *   deletions   by the number of the block's aligned symbols before them. They belong to the block
 *               of the next aligned symbol, or else to the last one.
 * A list of 256 or more is bisected, and has a tally of its symbols at every 256th edit. A table
 * gives the block in which each 2^shift-th reference position falls.
 *
 * Size: 16 bits per edit and about 20 bytes per block. Access and rank read a header, its lists
 * and one block of the reference; O(log edits) at worst. */
#ifndef KS_RELATIVE_RELATIVE_SEQUENCE_H
#define KS_RELATIVE_RELATIVE_SEQUENCE_H

#include "relative/common_subsequence.h"
#include "relative/edits.h"
#include "succinct/plain_sequence.h"
#include "succinct/sorted.h"

enum { KS_TALLY_INTERVAL = 256 };

/* The edits before some point; `net` is each base's insertions minus its deletions. */
typedef struct {
    uint64_t insertions;
    uint64_t deletions;
    uint64_t net[KS_BASES]; /* modulo 2^64 */
} ks_edit_totals;

typedef struct {
    uint16_t insertions_before;
    uint16_t deletions_before;
    int16_t net[KS_BASES];
    uint16_t insertions;
    uint16_t deletions; /* UINT16_MAX for that many or more */
} ks_block_header;

typedef struct {
    const ks_plain_sequence *reference;
    const ks_block_header *headers; /* closed by one that holds the grand totals */
    const ks_edit_totals *groups;
    const uint16_t *edits;
    uint64_t block_shift;
    uint64_t group_shift;
    uint64_t length;
    uint64_t insertions;
    uint64_t deletions;
    uint64_t totals[KS_SYMBOLS];
    ks_sorted tally_ends; /* as indexes into `edits` */
    ks_packed tallies;
    ks_packed reference_blocks;
    ks_select_samples samples;
} ks_relative_sequence;

/* `common` holds ks_run items that ascend in both sequences and match equal symbols. */
void ks_relative_write(ks_buffer *out, const ks_plain_sequence *reference, const uint8_t *symbols,
                       uint64_t length, const ks_buffer *common);
bool ks_relative_read(ks_relative_sequence *sequence, ks_reader *reader,
                      const ks_plain_sequence *reference);

/* A point between edits, and the same point in both sequences. */
typedef struct {
    uint64_t block;
    const uint16_t *insertions; /* the block's lists, and how much of each lies before the point */
    const uint16_t *deletions;
    uint64_t insertions_passed;
    uint64_t deletions_passed;
    uint64_t position;
    uint64_t reference_position;
    bool aligned; /* whether the symbol asked about is in the common subsequence */
} ks_cursor;

KS_INLINE const ks_edit_totals *ks_relative_group(const ks_relative_sequence *sequence,
                                                  uint64_t block) {
    return &sequence->groups[block >> sequence->group_shift];
}

KS_INLINE uint64_t ks_insertions_before(const ks_relative_sequence *sequence, uint64_t block) {
    return ks_relative_group(sequence, block)->insertions +
           sequence->headers[block].insertions_before;
}

KS_INLINE uint64_t ks_deletions_before(const ks_relative_sequence *sequence, uint64_t block) {
    return ks_relative_group(sequence, block)->deletions +
           sequence->headers[block].deletions_before;
}

KS_INLINE uint64_t ks_net_before(const ks_relative_sequence *sequence, unsigned symbol,
                                 uint64_t block) {
    const ks_edit_totals *group = ks_relative_group(sequence, block);
    const ks_block_header *header = &sequence->headers[block];
    if (KS_LIKELY(symbol != KS_SEPARATOR))
        return group->net[symbol - KS_A] + (uint64_t)header->net[symbol - KS_A];
    uint64_t net = ks_insertions_before(sequence, block) - ks_deletions_before(sequence, block);
    for (unsigned base = 0; base < KS_BASES; base++)
        net -= group->net[base] + (uint64_t)header->net[base];
    return net;
}

KS_INLINE uint64_t ks_reference_start(const ks_relative_sequence *sequence, uint64_t block) {
    return (block << sequence->block_shift) - ks_insertions_before(sequence, block) +
           ks_deletions_before(sequence, block);
}

KS_INLINE ks_edit_list ks_insertion_list(const ks_relative_sequence *sequence, uint64_t block) {
    uint64_t start = ks_insertions_before(sequence, block) + ks_deletions_before(sequence, block);
    return (ks_edit_list){sequence->edits + start, sequence->headers[block].insertions};
}

KS_INLINE ks_edit_list ks_deletion_list(const ks_relative_sequence *sequence, uint64_t block) {
    ks_edit_list insertions = ks_insertion_list(sequence, block);
    uint64_t count = sequence->headers[block].deletions;
    if (KS_UNLIKELY(count == UINT16_MAX))
        count = ks_deletions_before(sequence, block + 1) - ks_deletions_before(sequence, block);
    return (ks_edit_list){insertions.edits + insertions.count, count};
}

KS_INLINE void ks_relative_prefetch_block(const ks_relative_sequence *sequence, uint64_t block) {
    ks_edit_list insertions = ks_insertion_list(sequence, block);
    KS_PREFETCH(insertions.edits);
    KS_PREFETCH(insertions.edits + KS_EDIT_LANES);
    KS_PREFETCH(insertions.edits + insertions.count + KS_EDIT_LANES - 1);
}

KS_INLINE void ks_relative_prefetch(const ks_relative_sequence *sequence, uint64_t position) {
    ks_relative_prefetch_block(sequence, position >> sequence->block_shift);
}

/* The point before `position`: past the deletions that lie just there, or short of them. */
KS_INLINE ks_cursor ks_relative_point(const ks_relative_sequence *sequence, uint64_t position,
                                      bool past_deletions) {
    uint64_t block = position >> sequence->block_shift;
    uint64_t offset = ks_low_bits(position, sequence->block_shift);
    ks_edit_list insertions = ks_insertion_list(sequence, block);
    ks_edit_list deletions = ks_deletion_list(sequence, block);
    uint64_t inserted = ks_edits_below(insertions, offset, 0);
    uint64_t deleted = ks_edits_below(deletions, offset - inserted + past_deletions, 0);
    bool is_insertion =
        (inserted < insertions.count) & (ks_edit_offset(insertions.edits[inserted]) == offset);
    return (ks_cursor){
        .block = block,
        .insertions = insertions.edits,
        .deletions = deletions.edits,
        .insertions_passed = inserted,
        .deletions_passed = deleted,
        .position = position,
        .reference_position = ks_reference_start(sequence, block) + offset - inserted + deleted,
        .aligned = !is_insertion,
    };
}

/* If the symbol at `position` is aligned, its partner is at the cursor's reference position. */
KS_INLINE ks_cursor ks_relative_seek(const ks_relative_sequence *sequence, uint64_t position) {
    return ks_relative_point(sequence, position, true);
}

KS_INLINE uint64_t ks_block_of_reference(const ks_relative_sequence *sequence,
                                         uint64_t reference_position) {
    uint64_t sample = reference_position >> sequence->block_shift;
    uint64_t low = ks_packed_get(&sequence->reference_blocks, sample);
    uint64_t high = ks_packed_get(&sequence->reference_blocks, sample + 1);
    /* The first step runs even if low == high, since that is cheaper than a missed branch. */
    do {
        uint64_t middle = (low + high + 1) / 2;
        bool reached = ks_reference_start(sequence, middle) <= reference_position;
        low = reached ? middle : low;
        high = reached ? high : middle - 1;
    } while (KS_UNLIKELY(low < high));
    return low;
}

/* The point before a reference position in `block`. The cursor's position is that of the symbol's
 * partner or, if it is deleted, of the next aligned symbol. */
KS_INLINE ks_cursor ks_relative_seek_in_block(const ks_relative_sequence *sequence, uint64_t block,
                                              uint64_t reference_position) {
    uint64_t offset = reference_position - ks_reference_start(sequence, block);
    ks_edit_list insertions = ks_insertion_list(sequence, block);
    ks_edit_list deletions = ks_deletion_list(sequence, block);
    uint64_t deleted = ks_edits_below(deletions, offset, 1), common = offset - deleted;
    uint64_t inserted = ks_edits_below(insertions, common + 1, -1);
    bool is_deletion =
        (deleted < deletions.count) & (ks_edit_offset(deletions.edits[deleted]) == common);
    return (ks_cursor){
        .block = block,
        .insertions = insertions.edits,
        .deletions = deletions.edits,
        .insertions_passed = inserted,
        .deletions_passed = deleted,
        .position = (block << sequence->block_shift) + common + inserted,
        .reference_position = reference_position,
        .aligned = !is_deletion,
    };
}

KS_INLINE ks_cursor ks_relative_seek_reference(const ks_relative_sequence *sequence,
                                               uint64_t reference_position) {
    return ks_relative_seek_in_block(sequence, ks_block_of_reference(sequence, reference_position),
                                     reference_position);
}

KS_OUTLINE uint64_t ks_long_list_with(const ks_relative_sequence *sequence, const uint16_t *edits,
                                      uint64_t count, unsigned symbol) {
    uint64_t done = count - count % KS_TALLY_INTERVAL, found = 0;
    if (done) {
        uint64_t end = (uint64_t)(edits - sequence->edits) + done;
        uint64_t tally = ks_sorted_rank(&sequence->tally_ends, end) - 1;
        found = ks_packed_get(&sequence->tallies, tally * KS_SYMBOLS + symbol);
    }
    for (; done < count; done += KS_EDIT_LANES)
        found += ks_lanes_with(edits + done, ks_min(count - done, KS_EDIT_LANES), symbol);
    return found;
}

/* How many of a list's first `count` edits have `symbol`. */
KS_INLINE uint64_t ks_edits_with(const ks_relative_sequence *sequence, const uint16_t *edits,
                                 uint64_t count, unsigned symbol) {
    return KS_LIKELY(count <= KS_EDIT_LANES) ? ks_lanes_with(edits, count, symbol)
                                             : ks_long_list_with(sequence, edits, count, symbol);
}

/* The rank at the cursor minus the reference's rank there, modulo 2^64. */
KS_INLINE uint64_t ks_cursor_net(const ks_relative_sequence *sequence, const ks_cursor *cursor,
                                 unsigned symbol) {
    return ks_net_before(sequence, symbol, cursor->block) +
           ks_edits_with(sequence, cursor->insertions, cursor->insertions_passed, symbol) -
           ks_edits_with(sequence, cursor->deletions, cursor->deletions_passed, symbol);
}

/* For a cursor from ks_relative_seek that is not aligned: its symbol, and its insertion's number.
 */
KS_INLINE unsigned ks_cursor_inserted_symbol(const ks_cursor *cursor) {
    return ks_edit_symbol(cursor->insertions[cursor->insertions_passed]);
}

KS_INLINE uint64_t ks_cursor_insertion(const ks_relative_sequence *sequence,
                                       const ks_cursor *cursor) {
    return ks_insertions_before(sequence, cursor->block) + cursor->insertions_passed;
}

/* Whether the symbol before the cursor is certainly aligned; at a block's start it is not known. */
KS_INLINE bool ks_cursor_follows_aligned(const ks_relative_sequence *sequence,
                                         const ks_cursor *cursor) {
    uint64_t offset = ks_low_bits(cursor->position, sequence->block_shift);
    uint64_t passed = cursor->insertions_passed;
    uint64_t last = ks_edit_offset(cursor->insertions[passed - (passed > 0)]);
    return (offset > 0) & ((passed == 0) | (last + 1 != offset));
}

KS_INLINE unsigned ks_cursor_symbol(const ks_relative_sequence *sequence, const ks_cursor *cursor) {
    return cursor->aligned ? ks_plain_access(sequence->reference, cursor->reference_position)
                           : ks_cursor_inserted_symbol(cursor);
}

KS_INLINE uint64_t ks_cursor_rank(const ks_relative_sequence *sequence, const ks_cursor *cursor,
                                  unsigned symbol) {
    return ks_plain_rank(sequence->reference, symbol, cursor->reference_position) +
           ks_cursor_net(sequence, cursor, symbol);
}

#endif
