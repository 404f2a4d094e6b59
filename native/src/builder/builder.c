/* Turns a genome and its suffix array into an image. */
#include <stdlib.h>

#include "builder/alignment.h"
#include "builder/builder.h"
#include "builder/genome_check.h"
#include "builder/parse.h"

static ks_status prepare(ks_builder *builder, const ks_genome *genome) {
    builder->both_strands = genome->both_strands;
    builder->header.flags = genome->both_strands ? KS_FLAG_BOTH_STRANDS : 0;
    memcpy(builder->header.digest, genome->digest, KS_DIGEST_SIZE);
    ks_marks_write(&builder->marks, genome->letters, genome->length);
    ks_layout_write(&builder->layout, genome, &builder->text);
    uint64_t half = builder->forward_length = builder->text.size;
    if (half && genome->both_strands && ks_buffer_extend(&builder->text, half, 1))
        ks_append_reverse_strand(builder->text.bytes, half);
    if (builder->layout.failed || builder->marks.failed || builder->text.failed)
        return KS_NO_MEMORY;
    return half ? KS_OK : KS_NO_BASES;
}

ks_status ks_builder_new(const ks_genome *genome, ks_builder **builder) {
    if (!builder)
        return KS_BAD_ARGUMENT;
    *builder = NULL;
    ks_status status = ks_check_genome(genome);
    if (status)
        return status;
    ks_builder *made = calloc(1, sizeof *made);
    status = made ? prepare(made, genome) : KS_NO_MEMORY;
    if (status)
        ks_builder_free(made);
    else
        *builder = made;
    return status;
}

void ks_builder_free(ks_builder *builder) {
    if (!builder)
        return;
    ks_buffer_free(&builder->layout);
    ks_buffer_free(&builder->marks);
    ks_buffer_free(&builder->text);
    free(builder);
}

const uint8_t *ks_builder_text(const ks_builder *builder, uint64_t *length) {
    if (length)
        *length = builder ? builder->text.size : 0;
    return builder ? builder->text.bytes : NULL;
}

/* The reference stores its forward strand alone, so copies from the other are turned round. */
static void write_parsed_text(ks_buffer *out, const ks_builder *builder, const ks_index *reference,
                              const ks_buffer *copies) {
    ks_buffer pieces = {0};
    for (uint64_t i = 0; i < KS_COUNT(copies, ks_run); i++) {
        ks_run copy = KS_ITEMS(copies, ks_run)[i];
        ks_piece piece = {&reference->text.literals, copy.start, copy.reference_start, copy.length,
                          copy.reference_start >= reference->text.length};
        if (piece.reversed)
            piece.source = ks_mirror(reference->fm.rows, piece.source, piece.length);
        ks_buffer_append(&pieces, &piece, sizeof piece);
    }
    ks_text_write(out, builder->text.bytes, builder->forward_length, &pieces);
    ks_buffer_free(&pieces);
}

static ks_status write_relative(ks_buffer sections[KS_SECTION_COUNT], const ks_builder *builder,
                                const ks_sorted_suffixes *suffixes, const ks_index *reference) {
    ks_buffer copies = {0};
    ks_alignment alignment = {0};
    ks_status status = ks_parse(reference, builder->text.bytes, builder->forward_length, &copies);
    if (status || (status = ks_align_rows(reference, suffixes, &copies, &alignment)))
        goto out;
    write_parsed_text(&sections[KS_SECTION_TEXT], builder, reference, &copies);
    ks_relative_fm_write(sections, suffixes, &reference->fm, &alignment.segments,
                         &alignment.common);
    ks_relative_lcp_write(&sections[KS_SECTION_LCP], suffixes, &reference->lcp, &alignment.common);
out:
    ks_buffer_free(&copies);
    ks_buffer_free(&alignment.segments);
    ks_buffer_free(&alignment.common);
    return status;
}

static ks_status write_image(ks_buffer *image, const ks_builder *builder,
                             const ks_sorted_suffixes *suffixes, const ks_index *reference) {
    ks_buffer sections[KS_SECTION_COUNT] = {{0}};
    ks_header header = builder->header;
    ks_status status = KS_OK;
    ks_buffer_append(&sections[KS_SECTION_LAYOUT], builder->layout.bytes, builder->layout.size);
    ks_buffer_append(&sections[KS_SECTION_MARKS], builder->marks.bytes, builder->marks.size);
    if (reference) {
        header.flags |= KS_FLAG_RELATIVE;
        memcpy(header.reference_digest, reference->header->digest, KS_DIGEST_SIZE);
        status = write_relative(sections, builder, suffixes, reference);
    } else {
        ks_text_write(&sections[KS_SECTION_TEXT], builder->text.bytes, builder->forward_length,
                      &(ks_buffer){0});
        ks_plain_fm_write(sections, suffixes);
        ks_plain_lcp_write(&sections[KS_SECTION_LCP], suffixes);
    }
    if (!status)
        return ks_container_write(image, header, sections);
    for (int i = 0; i < KS_SECTION_COUNT; i++)
        ks_buffer_free(&sections[i]);
    return status;
}

ks_status ks_builder_finish(const ks_builder *builder, const void *suffix_array, uint64_t rows,
                            size_t entry_size, const ks_index *reference, void **image,
                            size_t *size) {
    if (!image || !size)
        return KS_BAD_ARGUMENT;
    *image = NULL;
    *size = 0;
    if (!builder)
        return KS_BAD_ARGUMENT;
    if (reference && !ks_can_be_reference(reference, builder->both_strands))
        return KS_WRONG_REFERENCE;

    ks_buffer made = {0};
    ks_sorted_suffixes suffixes = {0};
    ks_status status = ks_adopt_suffixes(&suffixes, &builder->text, suffix_array, rows, entry_size);
    if (!status)
        status = write_image(&made, builder, &suffixes, reference);
    free(suffixes.bwt);
    *image = made.bytes;
    *size = made.size;
    return status;
}
