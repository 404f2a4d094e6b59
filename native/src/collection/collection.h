/* The members that a query is about, from the segments of one reference. */
#ifndef KS_COLLECTION_COLLECTION_H
#define KS_COLLECTION_COLLECTION_H

#include "collection/occurrences.h"

typedef struct {
    const ks_segment *segment;
    const int64_t *genomes;
    uint32_t *chosen_before; /* how many of the members before each are chosen, and of all */
} ks_part;

struct ks_collection {
    const ks_index *reference;
    size_t count;
    ks_part parts[];
};

static inline uint64_t ks_members_of(const ks_part *part) {
    return part->segment->record->members;
}

static inline uint64_t ks_chosen_among(const ks_part *part, ks_range members) {
    return part->chosen_before[members.end] - part->chosen_before[members.start];
}

/* One of the texts that make up the dictionaries: the reference, or a segment's novel strings. */
typedef struct {
    const ks_fm_index *fm;
    uint64_t address;
    uint64_t length; /* of its forward strand */
} ks_dictionary_text;

static inline ks_dictionary_text ks_reference_text(const ks_collection *collection) {
    return (ks_dictionary_text){&collection->reference->fm, 0, collection->reference->text.length};
}

static inline ks_dictionary_text ks_novel_text(const ks_part *part) {
    const ks_record *record = part->segment->record;
    return (ks_dictionary_text){&part->segment->novel, record->novel_address,
                                record->novel_bases.count};
}

#endif
