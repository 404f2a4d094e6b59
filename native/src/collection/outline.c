#include "collection/outline.h"

static void append_marks(ks_outline *outline, const ks_marks *marks, ks_range places) {
    const ks_runs *runs = &marks->runs;
    for (unsigned track = 0; ks_runs_count(runs) && track < KS_LETTER_CODES; track++) {
        uint64_t start = track * marks->letters + places.start;
        uint64_t end = track * marks->letters + places.end;
        for (uint64_t next = ks_runs_next(runs, start); next < ks_runs_count(runs); next++) {
            ks_range run = ks_runs_get(runs, next);
            if (run.start >= end)
                break;
            ks_range moved = {ks_max(run.start, start) - start + outline->letters,
                              ks_min(run.end, end) - start + outline->letters};
            ks_buffer_append(&outline->tracks[track], &moved, sizeof moved);
        }
    }
}

void ks_outline_append(ks_outline *outline, const ks_layout *layout, const ks_marks *marks,
                       ks_range contigs) {
    ks_range places = {ks_sorted_get(&layout->contig_places, contigs.start),
                       ks_sorted_get(&layout->contig_places, contigs.end)};
    uint64_t shift = outline->letters - places.start;
    for (uint64_t contig = contigs.start; contig < contigs.end; contig++)
        ks_buffer_push(&outline->contig_places,
                       ks_sorted_get(&layout->contig_places, contig) + shift);
    uint64_t next = places.start ? ks_sorted_rank(&layout->fragment_places, places.start - 1) : 0;
    for (; next < layout->fragments; next++) {
        ks_fragment fragment = ks_layout_fragment(layout, next);
        if (fragment.place >= places.end)
            break;
        ks_buffer_push(&outline->fragment_positions, outline->forward_length);
        ks_buffer_push(&outline->fragment_places, fragment.place + shift);
        outline->forward_length += fragment.length + 1;
    }
    append_marks(outline, marks, places);
    outline->letters += places.end - places.start;
}

static void write_marks(ks_buffer *out, ks_outline *outline) {
    ks_buffer all = {0};
    for (unsigned track = 0; track < KS_LETTER_CODES; track++) {
        ks_buffer *runs = &outline->tracks[track];
        for (uint64_t i = 0, shift = track * outline->letters; i < KS_COUNT(runs, ks_range); i++) {
            ks_range run = KS_ITEMS(runs, ks_range)[i];
            ks_buffer_append(&all, &(ks_range){run.start + shift, run.end + shift}, sizeof run);
        }
        all.failed |= runs->failed;
        ks_buffer_free(runs);
    }
    ks_runs_write(out, &all);
    ks_buffer_free(&all);
}

void ks_outline_write(ks_buffer sections[KS_SECTION_COUNT], ks_outline *outline) {
    ks_buffer *lists[] = {&outline->contig_places, &outline->fragment_positions,
                          &outline->fragment_places};
    ks_buffer_push(&outline->contig_places, outline->letters);
    ks_buffer_push(&outline->fragment_positions, outline->forward_length);
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        ks_sorted_write(&sections[KS_SECTION_LAYOUT], lists[i]);
        ks_buffer_free(lists[i]);
    }
    write_marks(&sections[KS_SECTION_MARKS], outline);
}
