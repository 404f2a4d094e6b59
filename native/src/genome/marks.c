#include "genome/marks.h"

enum { LOWER_CASE_BIT = 'a' - 'A' };

/* Marks `key`, and all since the track's last mark if that is at or after `bridge_from`. */
static void mark(ks_buffer *track, uint64_t key, uint64_t bridge_from) {
    uint64_t count = KS_COUNT(track, ks_range);
    if (count && KS_ITEMS(track, ks_range)[count - 1].end >= bridge_from)
        KS_ITEMS(track, ks_range)[count - 1].end = key + 1;
    else
        ks_buffer_append(track, &(ks_range){key, key + 1}, sizeof(ks_range));
}

void ks_marks_write(ks_buffer *out, const char *letters, uint64_t length) {
    ks_buffer tracks[KS_LETTER_CODES] = {{0}}, all = {0};
    for (uint64_t place = 0, after_t = 0; place < length; place++) {
        unsigned code = ks_letter_code(letters[place]);
        int upper = letters[place] & ~LOWER_CASE_BIT;
        if (letters[place] >= 'a')
            mark(&tracks[KS_TRACK_LOWER_CASE], place, place);
        if (code >= KS_TRACK_AMBIGUOUS)
            mark(&tracks[code], code * length + place, code * length + place);
        after_t = ks_choose(upper == 'T', place + 1, after_t);
        if (upper == 'U')
            mark(&tracks[KS_TRACK_U], KS_TRACK_U * length + place, KS_TRACK_U * length + after_t);
    }
    for (unsigned track = 0; track < KS_LETTER_CODES; track++) {
        all.failed |= tracks[track].failed;
        ks_buffer_append(&all, tracks[track].bytes, tracks[track].size);
        ks_buffer_free(&tracks[track]);
    }
    ks_runs_write(out, &all);
    ks_buffer_free(&all);
}

bool ks_marks_read(ks_marks *marks, ks_reader *reader, uint64_t letters) {
    marks->letters = letters;
    return ks_runs_read(&marks->runs, reader);
}

static void apply(unsigned track, char *letters, uint64_t count) {
    if (track == KS_TRACK_LOWER_CASE)
        for (uint64_t i = 0; i < count; i++)
            letters[i] |= LOWER_CASE_BIT;
    else if (track == KS_TRACK_U)
        for (uint64_t i = 0; i < count; i++)
            letters[i] = letters[i] == 'T' ? 'U' : letters[i];
    else
        memset(letters, KS_LETTERS[track], count);
}

void ks_marks_restore(const ks_marks *marks, ks_range places, char *letters) {
    const ks_runs *runs = &marks->runs;
    /* Downwards, so that the case is applied last. */
    for (unsigned track = KS_LETTER_CODES; ks_runs_count(runs) && track--;) {
        uint64_t start = track * marks->letters + places.start;
        uint64_t end = track * marks->letters + places.end;
        for (uint64_t next = ks_runs_next(runs, start); next < ks_runs_count(runs); next++) {
            ks_range run = ks_runs_get(runs, next);
            if (run.start >= end)
                break;
            run.start = ks_max(run.start, start);
            apply(track, letters + (run.start - start), ks_min(run.end, end) - run.start);
        }
    }
}

unsigned ks_marks_ambiguous_code(const ks_marks *marks, uint64_t place) {
    /* N is the last code and by far the commonest. */
    unsigned code = KS_LETTER_CODES - 1;
    while (code > KS_TRACK_AMBIGUOUS &&
           !ks_runs_contain(&marks->runs, code * marks->letters + place))
        code--;
    return code;
}
