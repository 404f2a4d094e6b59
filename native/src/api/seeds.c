/* Locates sprouts, and turns them into each genome's seeds.
 *
 * A sprout has at most KS_SEED symbols, so in a collection it lies in the reference or in a
 * context, and is found once for all the members that share it. */
#include "api/batch.h"

typedef struct {
    const ks_aligner *aligner;
    uint32_t pace;
    uint64_t *work;
    ks_buffer seeds;
} sower;

typedef void (*placer)(sower *, const ks_sprout *, uint64_t position);

static void add_seed(sower *s, const ks_sprout *sprout, uint64_t member, uint64_t contig,
                     uint64_t offset) {
    ks_seed seed = {member, contig, {offset, offset + sprout->symbols}, sprout->query};
    ks_buffer_append(&s->seeds, &seed, sizeof seed);
}

static void place_in_genome(sower *s, const ks_sprout *sprout, uint64_t position) {
    const ks_index *index = s->aligner->index;
    ks_hit hit = ks_layout_hit(&index->layout, index->fm.rows, position, 1);
    if (hit.strand == KS_FORWARD)
        add_seed(s, sprout, 0, hit.contig, hit.start);
}

static void place_in_phrase(sower *s, const ks_sprout *sprout, uint64_t phrase, uint64_t into) {
    const ks_collection *collection = s->aligner->collection;
    add_seed(s, sprout, ks_phrase_get(collection, phrase, KS_PHRASE_MEMBER),
             ks_phrase_get(collection, phrase, KS_PHRASE_CONTIG),
             ks_phrase_get(collection, phrase, KS_PHRASE_OFFSET) + into);
}

static void place_in_copies(sower *s, const ks_sprout *sprout, uint64_t position) {
    const ks_collection *collection = s->aligner->collection;
    bool reversed = position >= collection->reference->text.length;
    position = reversed ? ks_mirror(collection->reference->fm.rows, position, 1) : position;
    ks_range window = ks_window_at(&collection->windows, position);
    for (uint64_t item = window.start; item < window.end; item++) {
        uint64_t phrase = ks_packed_get(&collection->windows.lists.items, item);
        uint64_t source = ks_phrase_get(collection, phrase, KS_PHRASE_SOURCE);
        uint64_t copied = ks_phrase_get(collection, phrase, KS_PHRASE_COPIED);
        uint64_t into = position - (source >> 1);
        if (into < copied && (source & 1) == reversed)
            place_in_phrase(s, sprout, phrase, reversed ? copied - 1 - into : into);
    }
}

static void place_in_uses(sower *s, const ks_sprout *sprout, uint64_t position) {
    const ks_collection *collection = s->aligner->collection;
    const ks_contexts *contexts = &collection->contexts;
    uint64_t context = ks_sorted_rank(&contexts->starts, position) - 1;
    if (context >= contexts->copied.count)
        return;
    uint64_t into = position - ks_sorted_get(&contexts->starts, context);
    uint64_t copied = ks_packed_get(&contexts->copied, context);
    for (ks_range uses = ks_list_at(&contexts->uses, context); uses.start < uses.end;
         uses.start++) {
        uint64_t phrase = ks_packed_get(&contexts->uses.items, uses.start);
        place_in_phrase(s, sprout, phrase,
                        ks_phrase_get(collection, phrase, KS_PHRASE_COPIED) - copied + into);
    }
}

static ks_status locate(sower *s, const ks_fm_index *fm, const ks_sprout *sprout, placer place) {
    KS_FOR_LANES(sprout->node.end - sprout->node.start) {
        uint64_t positions[KS_LANES], before = KS_COUNT(&s->seeds, ks_seed);
        for (size_t i = 0; i < lanes; i++)
            positions[i] = sprout->node.start + first + i;
        if (!ks_kernels_in_use()->positions(fm, positions, lanes, positions))
            return KS_CORRUPT;
        for (size_t i = 0; i < lanes; i++)
            place(s, sprout, positions[i]);
        uint64_t added = KS_COUNT(&s->seeds, ks_seed) - before;
        if (!ks_spend(s->work, lanes * KS_STEPS_PER_ROW + added * KS_STEPS_PER_RESULT))
            return KS_TOO_MUCH_WORK;
    }
    return s->seeds.failed ? KS_NO_MEMORY : KS_OK;
}

static ks_status sow(sower *s, const ks_fm_index *fm, int32_t threshold, placer place) {
    ks_buffer sprouts = {0};
    ks_status status =
        ks_kernels_in_use()->sprouts(s->aligner, fm, threshold, s->pace, s->work, &sprouts);
    for (uint64_t i = 0; !status && i < KS_COUNT(&sprouts, ks_sprout); i++)
        status = locate(s, fm, &KS_ITEMS(&sprouts, ks_sprout)[i], place);
    ks_buffer_free(&sprouts);
    return status;
}

ks_status ks_aligner_seeds(const ks_aligner *aligner, uint64_t min_score, uint32_t pace,
                           uint64_t *work, ks_seed **seeds, size_t *count) {
    if (!aligner || !min_score || !work || !seeds || !count)
        return KS_BAD_ARGUMENT;
    sower s = {aligner, pace, work, {0}};
    int32_t threshold = ks_threshold_of(aligner, min_score);
    ks_status status = sow(&s, &aligner->index->fm, threshold,
                           aligner->collection ? place_in_copies : place_in_genome);
    if (!status && aligner->collection)
        status = sow(&s, &aligner->collection->contexts.fm, threshold, place_in_uses);
    if (status)
        ks_buffer_free(&s.seeds);
    *seeds = KS_ITEMS(&s.seeds, ks_seed);
    *count = KS_COUNT(&s.seeds, ks_seed);
    return status;
}
