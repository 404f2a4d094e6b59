#include "collection/collection.h"

#include <stdlib.h>

static bool choose(ks_part *part, ks_selection selection) {
    uint64_t members = selection.segment->record->members;
    uint32_t *before = malloc((members + 1) * sizeof *before);
    *part = (ks_part){selection.segment, selection.genomes, before};
    if (!before)
        return false;
    before[0] = 0;
    for (uint64_t member = 0; member < members; member++)
        before[member + 1] = before[member] + (selection.genomes[member] >= 0);
    return true;
}

ks_status ks_collection_new(const ks_selection *selections, size_t count,
                            ks_collection **collection) {
    if (!collection)
        return KS_BAD_ARGUMENT;
    *collection = NULL;
    if (!selections || !count || count > KS_MOST_MEMBERS)
        return KS_BAD_ARGUMENT;
    for (size_t i = 0; i < count; i++) {
        if (!selections[i].segment || !selections[i].genomes)
            return KS_BAD_ARGUMENT;
        if (selections[i].segment->record->reference != selections->segment->record->reference)
            return KS_WRONG_REFERENCE;
    }
    ks_collection *made = calloc(1, sizeof *made + count * sizeof *made->parts);
    if (!made)
        return KS_NO_MEMORY;
    made->reference = selections->segment->record->reference;
    made->count = count;
    for (size_t i = 0; i < count; i++)
        if (!choose(&made->parts[i], selections[i])) {
            ks_collection_free(made);
            return KS_NO_MEMORY;
        }
    *collection = made;
    return KS_OK;
}

void ks_collection_free(ks_collection *collection) {
    for (size_t i = 0; collection && i < collection->count; i++)
        free(collection->parts[i].chosen_before);
    free(collection);
}
