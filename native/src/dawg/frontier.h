/* Dynamic programming over the DAWG of the reversed text, one row of the query at a time.
 *
 * A node is a range of an FM-index, so alignments whose strings start at the same places share a
 * cell. A row's meaningful cells are a hash table. A gap in the query stays within the row, so a
 * cell that improves is queued again. A cell that is good or long enough is listed as a sprout and
 * goes no further, which keeps a row to some hundreds of cells with the default scores.
 *
 * A collection finds a string's genomes by its middle symbol, and has many texts in which the same
 * string must sprout at the same length. So there, strings of different lengths share no cell. */
#ifndef KS_DAWG_FRONTIER_H
#define KS_DAWG_FRONTIER_H

#include "dawg/aligner.h"
#include "fm/backtrack.h"

/* No sprout has more symbols. It is within a context, so a collection's dictionary has it. */
enum { KS_LONGEST_SPROUT = 32 };
/* A sprout's score, in matches. Chance gives about one in 10^12 pairs of positions. */
enum { KS_SPROUT_MATCHES = 20, KS_MOST_CELLS = 1 << 20 };

typedef struct {
    ks_range node;
    int32_t best;
    int32_t inserting; /* the best that ends with a letter of the query alone */
    int32_t deleting;  /* and with one of the text */
    /* Over all the alignments that it holds: */
    uint32_t first_row;
    uint32_t symbols; /* the most of the text, at most KS_LONGEST_SPROUT */
    bool is_queued;
} ks_cell;

typedef struct {
    ks_range node;
    ks_range query;
    uint64_t symbols;
} ks_sprout;

typedef struct {
    ks_buffer cells;
    ks_buffer slots; /* a cell's number plus 1, in 32 bits; there is a power of two of them */
    ks_buffer queue;
    uint64_t mask;
    int32_t least;
    bool keeps_lengths_apart;
} ks_row;

typedef struct {
    const ks_aligner *aligner;
    const ks_fm_index *fm;
    ks_buffer *sprouts;
    int32_t sprout_score;
    uint64_t credit; /* the steps that the pace allows so far */
    uint32_t row;
    ks_row now;
    ks_row next;
} ks_frontier;

KS_INLINE uint32_t *ks_row_slot(const ks_row *row, const ks_cell *cell) {
    const ks_range node = cell->node;
    const uint64_t length = row->keeps_lengths_apart ? cell->symbols : 0;
    for (uint64_t at = ((node.start + (node.end << 29)) * 0x9E3779B97F4A7C15 >> 40) + length;;
         at++) {
        uint32_t *slot = &KS_ITEMS(&row->slots, uint32_t)[at & row->mask];
        if (!*slot)
            return slot;
        const ks_cell *other = &KS_ITEMS(&row->cells, ks_cell)[*slot - 1];
        if (other->node.start == node.start && other->node.end == node.end &&
            (!row->keeps_lengths_apart || other->symbols == length))
            return slot;
    }
}

/* Makes room for `more` cells, and for as many in the queue. */
KS_OUTLINE bool ks_row_reserve(ks_row *row, uint64_t more) {
    uint64_t count = KS_COUNT(&row->cells, ks_cell);
    if (!ks_buffer_reserve(&row->cells, more, sizeof(ks_cell)) ||
        !ks_buffer_reserve(&row->queue, more, sizeof(uint32_t)))
        return false;
    if (row->slots.size && 4 * (count + more) <= row->mask + 1)
        return true;
    row->mask = ks_max(row->mask, (UINT64_C(1) << ks_bit_width(4 * (count + more))) - 1);
    row->slots.size = 0;
    if (!ks_buffer_extend(&row->slots, row->mask + 1, sizeof(uint32_t)))
        return false;
    for (uint32_t number = 0; number < count; number++)
        *ks_row_slot(row, &KS_ITEMS(&row->cells, ks_cell)[number]) = number + 1;
    return true;
}

KS_INLINE void ks_row_offer(ks_row *row, ks_cell offer) {
    uint32_t *slot = ks_row_slot(row, &offer);
    if (KS_LIKELY(!*slot)) {
        row->cells.size += sizeof offer;
        *slot = (uint32_t)KS_COUNT(&row->cells, ks_cell);
        offer.is_queued = false;
    } else {
        ks_cell old = KS_ITEMS(&row->cells, ks_cell)[*slot - 1];
        if (offer.best <= old.best && offer.inserting <= old.inserting &&
            offer.deleting <= old.deleting && offer.first_row >= old.first_row &&
            offer.symbols <= old.symbols)
            return;
        offer = (ks_cell){old.node,
                          ks_higher(old.best, offer.best),
                          ks_higher(old.inserting, offer.inserting),
                          ks_higher(old.deleting, offer.deleting),
                          (uint32_t)ks_min(old.first_row, offer.first_row),
                          (uint32_t)ks_max(old.symbols, offer.symbols),
                          old.is_queued};
    }
    KS_ITEMS(&row->queue, uint32_t)[KS_COUNT(&row->queue, uint32_t)] = *slot - 1;
    row->queue.size += offer.is_queued ? 0 : sizeof(uint32_t);
    offer.is_queued = true;
    KS_ITEMS(&row->cells, ks_cell)[*slot - 1] = offer;
}

KS_INLINE void ks_frontier_expand(ks_frontier *f, ks_cell cell, const ks_cursor ends[2]) {
    const ks_aligner *a = f->aligner;
    const ks_sequence bwt = f->fm->bwt;
    int32_t opening = cell.best + a->gap_first;
    int32_t inserting = ks_higher(opening, cell.inserting + a->gap_next);
    int32_t deleting = ks_higher(opening, cell.deleting + a->gap_next);
    if (inserting >= f->next.least)
        ks_row_offer(&f->next, (ks_cell){cell.node, inserting, inserting, KS_DEAD, cell.first_row,
                                         cell.symbols, false});
    unsigned wanted = a->backward.bases[f->row];
    bool is_single = cell.node.end - cell.node.start == 1, deletes = deleting >= f->now.least;
    unsigned tried = deletes || cell.best + a->mismatch >= f->next.least ? KS_ANY_BASE
                     : cell.best + a->match >= f->next.least ? 1u << wanted & KS_ANY_BASE
                                                             : 0;
    if (is_single)
        tried &= 1u << ks_sequence_symbol(bwt, &ends[0]);
    for (; tried; tried &= tried - 1) {
        unsigned base = (unsigned)ks_lowest_bit(tried);
        uint64_t first = f->fm->first_row[base],
                 start = first + ks_sequence_rank(bwt, &ends[0], base);
        uint64_t end = is_single ? start + 1 : first + ks_sequence_rank(bwt, &ends[1], base);
        if (start >= end)
            continue;
        ks_sequence_prefetch(bwt, start);
        ks_cell child = {{start, end},   cell.best + (base == wanted ? a->match : a->mismatch),
                         KS_DEAD,        KS_DEAD,
                         cell.first_row, cell.symbols + 1,
                         false};
        if (child.best >= f->next.least)
            ks_row_offer(&f->next, child);
        child.best = child.deleting = deleting;
        if (deletes)
            ks_row_offer(&f->now, child);
    }
}

/* Takes cells from the queue, from number `first` on. */
KS_INLINE void ks_frontier_lanes(ks_frontier *f, uint64_t first, size_t count) {
    ks_cell cells[KS_LANES];
    ks_cursor ends[KS_LANES][2];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t number = KS_ITEMS(&f->now.queue, uint32_t)[first + i];
        ks_cell *cell = &KS_ITEMS(&f->now.cells, ks_cell)[number];
        cell->is_queued = false;
        if (KS_UNLIKELY(cell->best >= f->sprout_score || cell->symbols == KS_LONGEST_SPROUT)) {
            uint64_t length = f->aligner->length;
            ks_sprout sprout = {
                cell->node, {length - f->row, length - cell->first_row}, cell->symbols};
            ks_buffer_append(f->sprouts, &sprout, sizeof sprout);
        } else if (f->row < f->aligner->length) {
            ks_sequence_seek(f->fm->bwt, cell->node.start, &ends[kept][0]);
            if (cell->node.end - cell->node.start > 1)
                ks_sequence_seek(f->fm->bwt, cell->node.end, &ends[kept][1]);
            cells[kept++] = *cell;
        }
    }
    for (size_t i = 0; i < kept; i++)
        ks_frontier_expand(f, cells[i], ends[i]);
}

KS_INLINE ks_status ks_frontier_row(ks_frontier *f, int32_t threshold, uint64_t *work) {
    enum { OFFERS = (KS_BASES + 1) * KS_LANES };
    const ks_reading *query = &f->aligner->backward;
    f->next.least = ks_least_viable(query, ks_min(f->row + 1, f->aligner->length), threshold);
    if (query->bounds[f->row] >= threshold) {
        if (!ks_row_reserve(&f->now, 1))
            return KS_NO_MEMORY;
        ks_row_offer(&f->now, (ks_cell){{0, f->fm->rows}, 0, KS_DEAD, KS_DEAD, f->row, 0, false});
    }
    for (uint64_t first = 0, count;
         (count = ks_min(KS_COUNT(&f->now.queue, uint32_t) - first, KS_LANES)); first += count) {
        if (!ks_spend(&f->credit, count) || !ks_spend(work, count) ||
            KS_COUNT(&f->now.cells, ks_cell) > KS_MOST_CELLS)
            return KS_TOO_MUCH_WORK;
        if (!ks_row_reserve(&f->now, OFFERS) || !ks_row_reserve(&f->next, OFFERS))
            return KS_NO_MEMORY;
        ks_frontier_lanes(f, first, count);
        if (KS_COUNT(f->sprouts, ks_sprout) > KS_MOST_CELLS)
            return KS_TOO_MUCH_WORK;
    }
    ks_row done = f->now;
    /* Rows differ little, so the table starts at the size that this one needed. */
    done.mask = (UINT64_C(1) << ks_bit_width(4 * KS_COUNT(&done.cells, ks_cell))) - 1;
    done.cells.size = done.slots.size = done.queue.size = 0;
    f->now = f->next;
    f->next = done;
    return KS_OK;
}

/* Appends the ks_sprout items through which every alignment that reaches the threshold passes. */
KS_OUTLINE ks_status ks_grow_sprouts(const ks_aligner *aligner, const ks_fm_index *fm,
                                     int32_t threshold, uint32_t pace, uint64_t *work,
                                     ks_buffer *sprouts) {
    enum { HEAD_START = 32 };
    int32_t enough = KS_SPROUT_MATCHES * aligner->match;
    ks_frontier f = {aligner,
                     fm,
                     sprouts,
                     threshold < enough ? threshold : enough,
                     .credit = (uint64_t)pace * (aligner->length / HEAD_START + 1),
                     .now.least = 1};
    f.now.keeps_lengths_apart = f.next.keeps_lengths_apart = aligner->collection;
    ks_status status = KS_OK;
    for (; !status && f.row <= aligner->length; f.row++, f.credit += pace)
        status = ks_frontier_row(&f, threshold, work);
    ks_buffer *owned[] = {&f.now.cells,  &f.now.slots,  &f.now.queue,
                          &f.next.cells, &f.next.slots, &f.next.queue};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++)
        ks_buffer_free(owned[i]);
    return sprouts->failed ? KS_NO_MEMORY : status;
}

#endif
