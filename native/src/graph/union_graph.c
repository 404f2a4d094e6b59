/* Builds a collection's union graph, in memory that follows its distinct k-mers.
 *
 * A reference's k-mers are given the colours of all its members at once. A member then only flips
 * its colour on those that it gains or loses, and its parse says where to look: gains are among the
 * k-mers that no copy holds whole, and losses among the reference's that no copy covers. So a
 * member takes time in proportion to its differences. */
#include <stdlib.h>

#include "genome/phrases.h"
#include "graph/graph.h"
#include "graph/kmer_table.h"
#include "graph/partition.h"
#include "succinct/sparse.h"

struct ks_graph_merger {
    uint64_t k;
    uint64_t most_colours;
    uint64_t colours;
    ks_kmer_table table;
    ks_partition partition;
    ks_buffer reference; /* the text of the last member's */
    uint8_t reference_digest[KS_DIGEST_SIZE];
    uint64_t first_colour; /* of the members since the reference changed */
    ks_status status;      /* once it has failed or finished, it takes nothing more */
};

typedef enum { COUNT, GAIN, UNDO_GAIN, LOSE, COLOUR } action;

/* A slot's `copies` is 0 unless the reference has its k-mer. For a member, GAIN and LOSE turn that
 * into the member's own number of copies, and COUNT and UNDO_GAIN turn it back. */
static void apply(ks_graph_merger *merger, action what, ks_slot *slot) {
    bool flips =
        what == COLOUR || (what == GAIN && !slot->copies) || (what == LOSE && slot->copies == 1);
    if (what == COUNT || (what == GAIN && slot->copies))
        slot->copies++;
    else if (what != GAIN && slot->copies)
        slot->copies--;
    if (flips)
        ks_partition_flip(&merger->partition, &slot->part);
}

static void visit(ks_graph_merger *merger, action what, const ks_buffer *text) {
    if (text->failed)
        merger->status = KS_NO_MEMORY;
    if (!text->size)
        return;
    ks_kmer_scan scan = ks_scan_kmers(text->bytes, text->size, merger->k);
    ks_slot *slots[KS_LANES];
    for (size_t count = 1; count && !merger->status;) {
        if (!ks_next_slots(&merger->table, &scan, slots, &count))
            merger->status = KS_NO_MEMORY;
        for (size_t i = 0; i < count; i++)
            apply(merger, what, slots[i]);
        if (ks_partition_failed(&merger->partition))
            merger->status = KS_NO_MEMORY;
        if (merger->table.count > KS_MOST_SETS / 2)
            merger->status = KS_TOO_LARGE;
    }
}

/* Appends the symbols of the k-mers that start in [start, end), and a $. */
static void add_kmers(ks_buffer *out, const ks_text *text, uint64_t start, uint64_t end,
                      uint64_t k) {
    if (start >= end)
        return;
    uint64_t length = ks_min(end + k - 1, text->length) - start;
    uint8_t *symbols = ks_buffer_extend(out, length + 1, 1);
    if (symbols)
        ks_text_extract(text, start, length, symbols);
}

static void find_differences(const ks_index *member, uint64_t k, ks_buffer *novel,
                             ks_buffer *uncovered) {
    ks_buffer sources = {0};
    uint64_t done = 0;
    for (ks_phrase phrase = {0}; ks_next_phrase(member, &phrase);) {
        ks_piece copy = phrase.copy;
        if (copy.length < k)
            continue;
        add_kmers(novel, &member->text, done, copy.start, k);
        done = copy.start + copy.length - k + 1;
        ks_sparse_add(&sources, copy.source, copy.source + copy.length - k + 1);
    }
    add_kmers(novel, &member->text, done, member->text.length, k);

    const ks_text *reference = &ks_reference_or_self(member)->text;
    ks_sort_entries(&sources);
    done = 0;
    for (uint64_t i = 0; i < KS_COUNT(&sources, ks_entry); i++) {
        ks_entry source = KS_ITEMS(&sources, ks_entry)[i];
        add_kmers(uncovered, reference, done, source.index, k);
        done = ks_max(done, source.value);
    }
    add_kmers(uncovered, reference, done, reference->length, k);
    uncovered->failed |= sources.failed;
    ks_buffer_free(&sources);
}

static void close_reference(ks_graph_merger *merger) {
    ks_partition_begin(&merger->partition, merger->first_colour, merger->colours);
    visit(merger, COLOUR, &merger->reference);
    ks_buffer_free(&merger->reference);
    merger->first_colour = merger->colours;
}

static void use_reference(ks_graph_merger *merger, const ks_index *reference) {
    const uint8_t *digest = reference->header->digest;
    if (merger->reference.size && !memcmp(merger->reference_digest, digest, KS_DIGEST_SIZE))
        return;
    close_reference(merger);
    memcpy(merger->reference_digest, digest, KS_DIGEST_SIZE);
    add_kmers(&merger->reference, &reference->text, 0, reference->text.length, merger->k);
    visit(merger, COUNT, &merger->reference);
}

ks_status ks_graph_merger_new(uint64_t k, uint64_t most_colours, ks_graph_merger **merger) {
    if (!merger)
        return KS_BAD_ARGUMENT;
    *merger = NULL;
    if (!ks_is_valid_k(k) || most_colours > KS_MOST_COLOURS)
        return KS_BAD_ARGUMENT;
    if (!(*merger = calloc(1, sizeof **merger)))
        return KS_NO_MEMORY;
    **merger = (ks_graph_merger){k, most_colours, .partition = ks_partition_new(most_colours)};
    if (!ks_partition_failed(&(*merger)->partition))
        return KS_OK;
    ks_graph_merger_free(*merger);
    *merger = NULL;
    return KS_NO_MEMORY;
}

void ks_graph_merger_free(ks_graph_merger *merger) {
    if (!merger)
        return;
    ks_kmer_table_free(&merger->table);
    ks_partition_free(&merger->partition);
    ks_buffer_free(&merger->reference);
    free(merger);
}

ks_status ks_graph_merger_add(ks_graph_merger *merger, const ks_index *member) {
    if (!merger || !member || merger->colours == merger->most_colours)
        return KS_BAD_ARGUMENT;
    const ks_index *reference = ks_reference_or_self(member);
    if (member->text.length + (reference != member) * reference->text.length > UINT32_MAX)
        return KS_TOO_LARGE;
    ks_buffer novel = {0}, uncovered = {0};
    use_reference(merger, reference);
    find_differences(member, merger->k, &novel, &uncovered);
    ks_partition_begin(&merger->partition, merger->colours, merger->colours + 1);
    visit(merger, GAIN, &novel);
    visit(merger, LOSE, &uncovered);
    visit(merger, COUNT, &uncovered);
    visit(merger, UNDO_GAIN, &novel);
    merger->colours++;
    ks_buffer_free(&novel);
    ks_buffer_free(&uncovered);
    return merger->status;
}

/* Writes the sets, and lists both strands of each k-mer that has any colour. */
static ks_buffer drain(ks_graph_merger *merger, ks_buffer *out) {
    ks_buffer sets = {0}, numbers = {0}, counts = {0}, labels = {0};
    ks_partition_sets(&merger->partition, &sets, &numbers);
    uint64_t k = merger->k, words = merger->partition.words;
    uint64_t *kmers = ks_buffer_extend(&counts, KS_COUNT(&sets, uint64_t) / words, sizeof *kmers);
    labels.failed = sets.failed || numbers.failed || counts.failed;
    for (uint64_t i = 0; !labels.failed && i < merger->table.capacity; i++) {
        ks_slot slot = merger->table.slots[i];
        uint32_t set = KS_ITEMS(&numbers, uint32_t)[slot.part];
        if (!set)
            continue;
        kmers[set]++;
        ks_spectrum_add(&labels, slot.key ^ 1, k, set);
        ks_spectrum_add(&labels, ks_kmer_opposite(slot.key, k), k, set);
    }
    ks_kmer_table_free(&merger->table);
    ks_colour_sets_write(out, merger->colours, &sets, words, &counts);
    ks_buffer_free(&sets);
    ks_buffer_free(&numbers);
    ks_buffer_free(&counts);
    return labels;
}

ks_status ks_graph_merger_finish(ks_graph_merger *merger, void **image, size_t *size) {
    if (!merger || !image || !size)
        return KS_BAD_ARGUMENT;
    close_reference(merger);
    if (merger->status)
        return merger->status;
    merger->status = KS_BAD_ARGUMENT;
    ks_buffer sections[KS_SECTION_COUNT] = {{0}};
    ks_buffer labels = drain(merger, &sections[KS_SECTION_COLOURS]);
    ks_spectrum_complete(&labels, merger->k);
    ks_status status = labels.failed                                ? KS_NO_MEMORY
                       : KS_COUNT(&labels, ks_label) > KS_MOST_SETS ? KS_TOO_LARGE
                                                                    : KS_OK;
    if (!status)
        ks_sbwt_write(&sections[KS_SECTION_EDGES], &sections[KS_SECTION_KEYS], &labels, merger->k);
    ks_buffer_free(&labels);
    if (!status)
        return ks_graph_write((ks_header){0}, sections, merger->k, true, image, size);
    ks_buffer_free(&sections[KS_SECTION_COLOURS]);
    return status;
}
