#include "graph/colour_sets.h"

#include "succinct/bitvector.h"
#include "succinct/sparse.h"

static uint64_t piece_width(uint64_t colours) {
    return ks_bit_width(colours | 1);
}

static ks_colour_form list_set(ks_buffer *entries, uint64_t set, const uint64_t *bitmap,
                               uint64_t colours) {
    uint64_t members = 0, width = piece_width(colours);
    for (uint64_t word = 0; word < ks_groups(colours, 6); word++)
        members += ks_popcount(bitmap[word]);
    bool lists_members = members <= colours - members;
    if (ks_min(members, colours - members) * width <= colours) {
        for (uint64_t colour = 0; colour < colours; colour++)
            if (ks_bit_at(bitmap, colour) == lists_members)
                ks_sparse_add(entries, set, colour);
        return lists_members ? KS_MEMBERS : KS_ABSENTEES;
    }
    for (uint64_t first = 0; first < colours; first += width) {
        uint64_t piece = 0;
        for (uint64_t bit = 0; bit < ks_min(width, colours - first); bit++)
            piece |= (uint64_t)ks_bit_at(bitmap, first + bit) << bit;
        ks_sparse_add(entries, set, piece);
    }
    return KS_BITMAP;
}

void ks_colour_sets_write(ks_buffer *out, uint64_t colours, const ks_buffer *bitmaps,
                          uint64_t words, const ks_buffer *kmers) {
    ks_buffer entries = {.failed = bitmaps->failed}, forms = {0};
    uint64_t count = KS_COUNT(bitmaps, uint64_t) / words;
    for (uint64_t set = 0; set < count; set++)
        ks_buffer_push(&forms,
                       list_set(&entries, set, KS_ITEMS(bitmaps, uint64_t) + set * words, colours));
    ks_buffer_push(out, colours);
    ks_packed_write(out, kmers);
    ks_packed_write(out, &forms);
    ks_lists_write(out, &entries, count);
    ks_buffer_free(&entries);
    ks_buffer_free(&forms);
}

/* A pass over the colours that a set's list names. */
typedef struct {
    const ks_colour_sets *sets;
    ks_colour_form form;
    ks_range items;
    uint64_t piece;
    uint64_t piece_end;
    uint64_t colour;
} listing;

static listing listing_of(const ks_colour_sets *sets, uint64_t set) {
    return (listing){sets, (ks_colour_form)ks_packed_get(&sets->forms, set),
                     .items = ks_list_at(&sets->lists, set)};
}

static inline bool next_listed(listing *list) {
    uint64_t width = piece_width(list->sets->colours);
    while (!list->piece && list->items.start < list->items.end) {
        uint64_t item = ks_packed_get(&list->sets->lists.items, list->items.start++);
        if (list->form != KS_BITMAP) {
            list->colour = item;
            return true;
        }
        list->piece = item;
        list->piece_end += width;
    }
    if (!list->piece)
        return false;
    list->colour = list->piece_end - width + ks_lowest_bit(list->piece);
    list->piece &= list->piece - 1;
    return true;
}

bool ks_colour_sets_read(ks_colour_sets *sets, ks_reader *reader) {
    sets->colours = ks_read_word(reader, 0, KS_MOST_COLOURS);
    sets->kmers = ks_packed_read(reader);
    sets->forms = ks_packed_read(reader);
    sets->count = sets->forms.count;
    if (!ks_lists_read(&sets->lists, reader, sets->count, UINT64_MAX) || !sets->count ||
        sets->count > UINT32_MAX || sets->kmers.count != sets->count ||
        !ks_packed_all_below(&sets->forms, KS_FORMS))
        return false;
    for (uint64_t set = 0; set < sets->count; set++)
        for (listing list = listing_of(sets, set); next_listed(&list);)
            if (list.colour >= sets->colours || !set)
                return false;
    return listing_of(sets, 0).form == KS_MEMBERS;
}

uint64_t ks_colour_set_add(const ks_colour_sets *sets, uint64_t set, uint64_t amount,
                           uint64_t *counts) {
    listing list = listing_of(sets, set);
    bool is_inverse = list.form == KS_ABSENTEES;
    while (next_listed(&list))
        counts[list.colour] += is_inverse ? -amount : amount;
    return is_inverse ? amount : 0;
}

uint64_t ks_colour_set_weigh(const ks_colour_sets *sets, uint64_t set, const uint64_t *weights,
                             uint64_t total) {
    listing list = listing_of(sets, set);
    uint64_t sum = 0;
    while (next_listed(&list))
        sum += weights[list.colour];
    return list.form == KS_ABSENTEES ? total - sum : sum;
}

void ks_colour_set_expand(const ks_colour_sets *sets, uint64_t set, bool *is_member) {
    listing list = listing_of(sets, set);
    memset(is_member, list.form == KS_ABSENTEES, sets->colours);
    while (next_listed(&list))
        is_member[list.colour] = list.form != KS_ABSENTEES;
}
