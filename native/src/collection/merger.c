/* Gathers the parses of a reference's dependants into a collection's image. */
#include <stdlib.h>

#include "collection/collection.h"
#include "collection/context_set.h"
#include "genome/phrases.h"

/* New sequence is cut where its content says, about every 512 symbols, so that members whose copies
 * of a plasmid differ a little still share most of its contexts. */
enum { SHORTEST_PART = 2 * KS_SEED, PART_BITS = 9 };

struct ks_merger {
    const ks_index *reference;
    uint64_t members;
    ks_buffer fields[KS_PHRASE_FIELDS];
    ks_buffer sources; /* a ks_range for each phrase */
    ks_buffer uses;    /* ks_entry items of a context and a phrase */
    ks_buffer symbols; /* around the phrase in hand */
    ks_context_set contexts;
    bool failed;
};

ks_status ks_merger_new(const ks_index *reference, ks_merger **merger) {
    if (!merger)
        return KS_BAD_ARGUMENT;
    *merger = NULL;
    if (!reference || reference->reference)
        return KS_WRONG_REFERENCE;
    ks_buffer text = {0};
    ks_buffer_push_byte(&text, KS_SEPARATOR); /* so that there is a text even with no context */
    if (text.failed || !(*merger = calloc(1, sizeof **merger))) {
        ks_buffer_free(&text);
        return KS_NO_MEMORY;
    }
    **merger = (ks_merger){.reference = reference, .contexts.text = text};
    return KS_OK;
}

void ks_merger_free(ks_merger *merger) {
    if (!merger)
        return;
    for (int field = 0; field < KS_PHRASE_FIELDS; field++)
        ks_buffer_free(&merger->fields[field]);
    ks_buffer_free(&merger->sources);
    ks_buffer_free(&merger->uses);
    ks_buffer_free(&merger->symbols);
    ks_context_set_free(&merger->contexts);
    free(merger);
}

static void record(ks_merger *merger, const ks_index *member, ks_piece copy, uint64_t context) {
    ks_hit place = ks_layout_hit(&member->layout, member->fm.rows, copy.start, 1);
    uint64_t values[KS_PHRASE_FIELDS] = {merger->members, place.contig,
                                         place.start,     copy.source << 1 | copy.reversed,
                                         copy.length,     context};
    if (context)
        ks_sparse_add(&merger->uses, context - 1, KS_COUNT(&merger->sources, ks_range));
    ks_buffer_append(&merger->sources, &(ks_range){copy.source, copy.source + copy.length},
                     sizeof(ks_range));
    for (int field = 0; field < KS_PHRASE_FIELDS; field++)
        ks_buffer_push(&merger->fields[field], values[field]);
}

static uint64_t part_length(const uint8_t *literals, uint64_t length) {
    uint32_t recent = 0;
    for (uint64_t i = 0; i < length; i++) {
        if (i >= SHORTEST_PART && !(ks_mix(recent) >> (64 - PART_BITS)))
            return i;
        recent = recent << 2 | (literals[i] & 3);
    }
    return length;
}

static bool add_phrase(ks_merger *merger, const ks_index *member, ks_phrase phrase) {
    uint64_t at = phrase.copy.start + phrase.copy.length;
    if (at == phrase.fragment.end) {
        record(merger, member, phrase.copy, 0);
        return true;
    }
    uint64_t copied = ks_min(phrase.copy.length, KS_SEED - 1), first = at - copied;
    uint64_t last = ks_min(phrase.end + KS_SEED - 1, phrase.fragment.end);
    merger->symbols.size = 0;
    uint8_t *symbols = ks_buffer_extend(&merger->symbols, last - first, 1);
    if (!symbols)
        return false;
    ks_text_extract(&member->text, first, last - first, symbols);
    do {
        uint64_t literals = part_length(symbols + (at - first), phrase.end - at),
                 start = at - copied;
        ks_context context = {0, ks_min(at + literals + KS_SEED - 1, last) - start, copied,
                              literals};
        uint64_t number = ks_context_set_add(&merger->contexts, symbols + (start - first), context);
        if (!number)
            return false;
        record(merger, member, phrase.copy, number);
        phrase.copy = (ks_piece){.start = at += literals};
        copied = 0;
    } while (at < phrase.end);
    return true;
}

ks_status ks_merger_add(ks_merger *merger, const ks_index *member) {
    if (!merger || !member)
        return KS_BAD_ARGUMENT;
    if (ks_reference_or_self(member) != merger->reference)
        return KS_WRONG_REFERENCE;
    for (ks_phrase phrase = {0}; !merger->failed && ks_next_phrase(member, &phrase);)
        merger->failed = !add_phrase(merger, member, phrase);
    merger->members++;
    return merger->failed ? KS_NO_MEMORY : KS_OK;
}

const uint8_t *ks_merger_text(const ks_merger *merger, uint64_t *length) {
    if (length)
        *length = merger ? merger->contexts.text.size : 0;
    return merger ? merger->contexts.text.bytes : NULL;
}

static void write_contexts(ks_buffer *out, ks_merger *merger) {
    const ks_context_set *set = &merger->contexts;
    uint64_t count = KS_COUNT(&set->contexts, ks_context);
    ks_buffer starts = {0}, copied = {0}, literals = {0};
    for (uint64_t i = 0; i < count; i++) {
        ks_context context = KS_ITEMS(&set->contexts, ks_context)[i];
        ks_buffer_push(&starts, context.start);
        ks_buffer_push(&copied, context.copied);
        ks_buffer_push(&literals, context.literals);
    }
    ks_buffer_push(&starts, set->text.size);
    ks_sort_entries(&merger->uses);
    ks_plain_write(out, set->text.bytes, set->text.size, KS_RARE_SELECT);
    ks_sorted_write(out, &starts);
    ks_packed_write(out, &copied);
    ks_packed_write(out, &literals);
    ks_lists_write(out, &merger->uses, count);
    ks_buffer_free(&starts);
    ks_buffer_free(&copied);
    ks_buffer_free(&literals);
}

static ks_status write_image(ks_buffer *image, ks_merger *merger,
                             const ks_sorted_suffixes *suffixes) {
    ks_buffer sections[KS_SECTION_COUNT] = {{0}};
    ks_header header = {.flags = KS_FLAG_COLLECTION | merger->reference->header->flags};
    memcpy(header.reference_digest, merger->reference->header->digest, KS_DIGEST_SIZE);
    ks_buffer_push(&sections[KS_SECTION_PHRASES], merger->members);
    for (int field = 0; field < KS_PHRASE_FIELDS; field++)
        ks_packed_write(&sections[KS_SECTION_PHRASES], &merger->fields[field]);
    ks_windows_write(&sections[KS_SECTION_WINDOWS], &merger->sources);
    write_contexts(&sections[KS_SECTION_CONTEXTS], merger);
    ks_plain_fm_write(sections, suffixes);
    return ks_container_write(image, header, sections);
}

ks_status ks_merger_finish(ks_merger *merger, const void *suffix_array, uint64_t rows,
                           size_t entry_size, void **image, size_t *size) {
    if (!merger || !image || !size)
        return KS_BAD_ARGUMENT;
    ks_buffer made = {0};
    ks_sorted_suffixes suffixes = {0};
    ks_status status = merger->failed ? KS_NO_MEMORY
                                      : ks_adopt_suffixes(&suffixes, &merger->contexts.text,
                                                          suffix_array, rows, entry_size);
    if (!status)
        status = write_image(&made, merger, &suffixes);
    free(suffixes.bwt);
    *image = made.bytes;
    *size = made.size;
    return status;
}
