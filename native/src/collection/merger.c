/* Gathers genomes that are parsed against one reference into the image of a record.
 *
 * A copy from the reference becomes a tile by losing its flanks. The bases between such tiles are
 * covered by the novel strings. So the work follows a genome's differences, and not its length. */
#include <stdlib.h>

#include "collection/member_order.h"
#include "collection/novel_strings.h"
#include "collection/outline.h"
#include "collection/phrasing.h"
#include "genome/phrases.h"

/* What is kept of a genome until its place among the members is known. */
typedef struct {
    ks_range
        layout; /* this and the next: the bytes of its section, among the merger's `outlines` */
    ks_range marks;
    uint64_t forward_bases[KS_BASES];
} summary;

struct ks_merger {
    const ks_index *reference;
    ks_novel_strings novel;
    ks_buffer tiles;
    ks_buffer genomes; /* each one's ks_range of the tiles */
    ks_buffer summaries;
    ks_buffer outlines;
    ks_buffer symbols; /* of the stretch in hand */
    ks_status status;
};

ks_status ks_merger_new(const ks_index *reference, ks_merger **merger) {
    if (!merger)
        return KS_BAD_ARGUMENT;
    *merger = NULL;
    if (!ks_has_rows(reference) || reference->reference)
        return KS_WRONG_REFERENCE;
    ks_merger made = {.reference = reference,
                      .novel =
                          ks_novel_strings_new(reference->text.length, reference->both_strands)};
    if (made.novel.text.failed || !(*merger = malloc(sizeof made))) {
        ks_novel_strings_free(&made.novel);
        return KS_NO_MEMORY;
    }
    **merger = made;
    return KS_OK;
}

void ks_merger_free(ks_merger *merger) {
    if (!merger)
        return;
    ks_novel_strings_free(&merger->novel);
    ks_buffer_free(&merger->tiles);
    ks_buffer_free(&merger->genomes);
    ks_buffer_free(&merger->summaries);
    ks_buffer_free(&merger->outlines);
    ks_buffer_free(&merger->symbols);
    free(merger);
}

/* Covers some positions of a fragment with the novel strings. */
static ks_status add_novel_tiles(ks_merger *merger, const ks_index *genome, ks_range fragment,
                                 ks_range positions) {
    if (positions.start == positions.end)
        return KS_OK;
    uint64_t count = positions.end - positions.start;
    uint64_t before = ks_min(positions.start - fragment.start, KS_FLANK);
    uint64_t length = before + count + ks_min(fragment.end - positions.end, KS_FLANK);
    merger->symbols.size = 0;
    uint8_t *symbols = ks_buffer_extend(&merger->symbols, count + 2 * KS_FLANK, 1);
    if (!symbols)
        return KS_NO_MEMORY;
    ks_text_extract(&genome->text, positions.start - before, length, symbols + KS_FLANK - before);
    if (memchr(symbols + KS_FLANK - before, KS_SEPARATOR, length))
        return KS_CORRUPT;
    return ks_novel_strings_cover(&merger->novel, symbols, count, &merger->tiles) ? KS_OK
                                                                                  : KS_NO_MEMORY;
}

/* Whether the reference has a $ at an address, or starts after it. */
static bool is_separator(const ks_index *reference, uint64_t address) {
    return address >= reference->text.length ||
           ks_plain_access(&reference->text.literals, address) == KS_SEPARATOR;
}

/* The part of a phrase's copy whose contexts the reference supplies. It starts at `*start`. */
static ks_span tile_of(const ks_index *reference, ks_phrase phrase, uint64_t *start) {
    ks_piece copy = phrase.copy;
    ks_span whole = {copy.source + (copy.reversed ? copy.length - 1 : 0), copy.length,
                     copy.reversed, false};
    bool start_together = copy.start == phrase.fragment.start &&
                          is_separator(reference, ks_span_address(whole, UINT64_MAX));
    bool end_together = copy.start + copy.length == phrase.fragment.end &&
                        is_separator(reference, ks_span_address(whole, whole.length));
    uint64_t before = start_together ? 0 : KS_FLANK, after = end_together ? 0 : KS_FLANK;
    *start = copy.start + before;
    return (ks_span){ks_span_address(whole, before),
                     whole.length - ks_min(whole.length, before + after), whole.reversed, false};
}

static ks_status add_tiles(ks_merger *merger, const ks_index *genome) {
    ks_status status = KS_OK;
    uint64_t covered = 0;
    for (ks_phrase phrase = {0}; !status && ks_next_phrase(genome, &phrase);) {
        uint64_t start;
        ks_span tile = tile_of(merger->reference, phrase, &start);
        if (tile.length) {
            status = add_novel_tiles(merger, genome, phrase.fragment, (ks_range){covered, start});
            ks_append_span(&merger->tiles, tile);
            covered = start + tile.length;
        }
        if (status || phrase.end < phrase.fragment.end)
            continue;
        status = add_novel_tiles(merger, genome, phrase.fragment, (ks_range){covered, phrase.end});
        if (status || merger->tiles.failed)
            break;
        ks_span *last = KS_ITEMS(&merger->tiles, ks_span) + KS_COUNT(&merger->tiles, ks_span) - 1;
        last->ends_fragment = true;
        covered = phrase.end + 1;
    }
    return merger->tiles.failed ? KS_NO_MEMORY : status;
}

static ks_range keep_section(ks_merger *merger, const ks_index *genome, ks_section section) {
    uint64_t start = merger->outlines.size;
    ks_copy_section(&merger->outlines, genome->header, section);
    return (ks_range){start, merger->outlines.size};
}

ks_status ks_merger_add(ks_merger *merger, const ks_index *genome) {
    if (!merger || !genome)
        return KS_BAD_ARGUMENT;
    if (ks_reference_or_self(genome) != merger->reference)
        return KS_WRONG_REFERENCE;
    if (KS_COUNT(&merger->genomes, ks_range) == KS_MOST_MEMBERS)
        return KS_TOO_LARGE;
    ks_range tiles = {.start = KS_COUNT(&merger->tiles, ks_span)};
    if (merger->status || (merger->status = add_tiles(merger, genome)))
        return merger->status;
    tiles.end = KS_COUNT(&merger->tiles, ks_span);
    summary kept = {.layout = keep_section(merger, genome, KS_SECTION_LAYOUT)};
    kept.marks = keep_section(merger, genome, KS_SECTION_MARKS);
    for (unsigned base = 0; base < KS_BASES; base++)
        kept.forward_bases[base] = ks_text_rank(&genome->text, KS_A + base, genome->text.length);
    ks_buffer_append(&merger->genomes, &tiles, sizeof tiles);
    ks_buffer_append(&merger->summaries, &kept, sizeof kept);
    if (merger->genomes.failed || merger->summaries.failed || merger->outlines.failed)
        merger->status = KS_NO_MEMORY;
    return merger->status;
}

static ks_reader kept_section(const ks_merger *merger, ks_range bytes) {
    return (ks_reader){.bytes = merger->outlines.bytes + bytes.start,
                       .size = bytes.end - bytes.start};
}

static void append_outline(ks_outline *outline, const ks_merger *merger, const summary *kept) {
    ks_reader readers[] = {kept_section(merger, kept->layout), kept_section(merger, kept->marks)};
    ks_layout layout;
    ks_marks marks;
    /* These bytes have been read once already, when their genome was opened. */
    if (ks_layout_read(&layout, &readers[0]) && ks_marks_read(&marks, &readers[1], layout.letters))
        ks_outline_append(outline, &layout, &marks, (ks_range){0, layout.contigs});
}

static void write_members(ks_buffer sections[KS_SECTION_COUNT], const ks_merger *merger,
                          const uint64_t *order, uint64_t count) {
    enum { FIRST_CONTIGS, FIRST_PHRASES, FORWARD_BASES, LISTS };
    ks_buffer lists[LISTS] = {{0}}, *out = &sections[KS_SECTION_MEMBERS];
    ks_outline outline = {0};
    ks_phrasing phrasing = {.tiles = KS_ITEMS(&merger->tiles, ks_span),
                            .member_address = merger->novel.address + merger->novel.text.size};
    ks_buffer_push(&lists[FIRST_CONTIGS], 0);
    ks_buffer_push(&lists[FIRST_PHRASES], 0);
    for (uint64_t member = 0; member < count && !out->failed; member++) {
        const summary *kept = &KS_ITEMS(&merger->summaries, summary)[order[member]];
        ks_range tiles = KS_ITEMS(&merger->genomes, ks_range)[order[member]];
        out->failed = !ks_phrasing_add(&phrasing, tiles, KS_COUNT(&merger->tiles, ks_span));
        append_outline(&outline, merger, kept);
        ks_buffer_push(&lists[FIRST_CONTIGS], KS_COUNT(&outline.contig_places, uint64_t));
        ks_buffer_push(&lists[FIRST_PHRASES], KS_COUNT(&phrasing.sources, uint64_t));
        ks_buffer_append(&lists[FORWARD_BASES], kept->forward_bases, sizeof kept->forward_bases);
    }
    ks_outline_write(sections, &outline);
    ks_phrasing_write(&sections[KS_SECTION_PHRASES], &phrasing);
    ks_buffer_push(out, count);
    for (int list = 0; list < LISTS; list++) {
        ks_packed_write(out, &lists[list]);
        ks_buffer_free(&lists[list]);
    }
}

/* Sets each member's genome in `order`, and the inverse in `members` unless that is NULL. */
static bool number_members(const ks_merger *merger, uint64_t *order, uint64_t *members) {
    const uint64_t count = KS_COUNT(&merger->genomes, ks_range);
    for (uint64_t member = 0; member < count; member++)
        order[member] = member;
    if (members && ks_order_members(KS_ITEMS(&merger->tiles, ks_span),
                                    KS_ITEMS(&merger->genomes, ks_range), count, order))
        return false;
    for (uint64_t member = 0; members && member < count; member++)
        members[order[member]] = member;
    return true;
}

ks_status ks_merger_finish(const ks_merger *merger, uint64_t *members, void **image, size_t *size) {
    if (!ks_clear_image(image, size) || !merger)
        return KS_BAD_ARGUMENT;
    uint64_t count = KS_COUNT(&merger->genomes, ks_range);
    if (merger->status || !count)
        return merger->status ? merger->status : KS_BAD_ARGUMENT;
    uint64_t *order = malloc(count * sizeof *order);
    if (!order || !number_members(merger, order, members)) {
        free(order);
        return KS_NO_MEMORY;
    }
    ks_buffer sections[KS_SECTION_COUNT] = {{0}};
    write_members(sections, merger, order, count);
    ks_novel_strings_write(&sections[KS_SECTION_NOVEL], &merger->novel);
    free(order);
    const ks_header *reference = merger->reference->header;
    ks_header header = {.flags = KS_FLAG_RECORD | (reference->flags & KS_FLAG_BOTH_STRANDS)};
    memcpy(header.reference_digest, reference->digest, KS_DIGEST_SIZE);
    return ks_container_finish(header, sections, image, size);
}
