/* Opens a collection's image. */
#include "collection/collection.h"

#include <stdlib.h>

static bool read_contexts(ks_contexts *contexts, ks_reader sections[KS_SECTION_COUNT],
                          uint64_t phrases) {
    ks_reader *reader = &sections[KS_SECTION_CONTEXTS];
    if (!ks_plain_read(&contexts->text, reader))
        return false;
    contexts->starts = ks_sorted_read(reader);
    contexts->copied = ks_packed_read(reader);
    contexts->literals = ks_packed_read(reader);
    uint64_t count = contexts->copied.count;
    if (!ks_lists_read(&contexts->uses, reader, count, phrases) ||
        contexts->literals.count != count || contexts->starts.values.count != count + 1 ||
        ks_sorted_get(&contexts->starts, count) != contexts->text.length)
        return false;
    for (uint64_t i = 0; i < count; i++)
        if (ks_packed_get(&contexts->copied, i) + ks_packed_get(&contexts->literals, i) >=
            ks_sorted_get(&contexts->starts, i + 1) - ks_sorted_get(&contexts->starts, i))
            return false;
    return ks_fm_read(&contexts->fm, sections, NULL) && contexts->fm.rows == contexts->text.length;
}

static bool phrases_are_consistent(const ks_collection *collection, uint64_t count) {
    for (int field = 0; field < KS_PHRASE_FIELDS; field++)
        if (collection->phrases[field].count != count)
            return false;
    for (uint64_t i = 0; i < count; i++)
        if ((ks_phrase_get(collection, i, KS_PHRASE_SOURCE) >> 1) +
                ks_phrase_get(collection, i, KS_PHRASE_COPIED) >
            collection->reference->text.literals.length)
            return false;
    return collection->members <= count &&
           ks_packed_all_below(&collection->phrases[KS_PHRASE_MEMBER], collection->members) &&
           ks_packed_all_below(&collection->phrases[KS_PHRASE_CONTEXT],
                               collection->contexts.copied.count + 1);
}

static bool read_sections(ks_collection *collection, ks_reader sections[KS_SECTION_COUNT]) {
    collection->members = ks_read_word(&sections[KS_SECTION_PHRASES], 0, KS_MAX_LENGTH);
    for (int field = 0; field < KS_PHRASE_FIELDS; field++)
        collection->phrases[field] = ks_packed_read(&sections[KS_SECTION_PHRASES]);
    uint64_t count = collection->phrases[0].count;
    return ks_windows_read(&collection->windows, &sections[KS_SECTION_WINDOWS], count) &&
           read_contexts(&collection->contexts, sections, count) &&
           ks_container_is_consumed(sections) && phrases_are_consistent(collection, count);
}

ks_status ks_collection_open(const void *image, size_t size, const ks_index *reference,
                             ks_collection **collection) {
    if (!collection)
        return KS_BAD_ARGUMENT;
    *collection = NULL;
    ks_reader sections[KS_SECTION_COUNT];
    ks_status status = ks_container_read(image, size, KS_FLAG_COLLECTION, sections);
    if (status)
        return status;
    if (!ks_is_reference_of(reference, image))
        return KS_WRONG_REFERENCE;
    ks_collection *opened = calloc(1, sizeof *opened);
    if (!opened)
        return KS_NO_MEMORY;
    opened->reference = reference;
    if (!read_sections(opened, sections)) {
        free(opened);
        return KS_CORRUPT;
    }
    *collection = opened;
    return KS_OK;
}

void ks_collection_close(ks_collection *collection) {
    free(collection);
}

uint64_t ks_collection_members(const ks_collection *collection) {
    return collection ? collection->members : 0;
}
