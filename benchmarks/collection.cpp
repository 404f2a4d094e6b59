// Times a merged index against its members' own indexes, searched in turn.
//
// Usage: collection PATTERNS REFERENCE_INDEX MERGED_INDEX [MEMBER_INDEX...]
//
// The patterns are 32-mers, one on each line. Absent ones need no members to be compared with.
#include "harness.hpp"

constexpr size_t length = 32, patterns_per_batch = 1000;

struct Batches {
    std::string letters;
    Numbers ends;

    explicit Batches(const char *path) {
        std::ifstream in(path);
        for (std::string line; getline(in, line);)
            letters += line;
        while (ends.size() < patterns_per_batch)
            ends.push_back((ends.size() + 1) * length);
    }
    size_t count() const {
        return letters.size() / length;
    }
    template <class Search> void each(size_t size, Search &&search) const {
        for (size_t first = 0; first + size <= count(); first += size)
            search(first, ks_patterns{&letters[first * length], size * length, ends.data(), size});
    }
};

// A pattern's answer is the sum of these over its hits, whatever their order.
static uint64_t key(uint64_t member, const ks_hit &hit) {
    return (member + 1) * (hit.contig << 40 | hit.start << 1 | hit.strand);
}

static void search_merged(const ks_collection *merged, const Batches &batches, size_t size,
                          Numbers &sums) {
    static std::vector<ks_member_hit> hits(1 << 20);
    bool skipped[patterns_per_batch];
    std::fill(sums.begin(), sums.end(), 0);
    batches.each(size, [&](size_t first, const ks_patterns &patterns) {
        ks_tolerance exact = {0, 0, UINT64_MAX};
        ks_collection_query query = {&exact,  KS_NO_STRAND, UINT64_MAX,  skipped,
                                     nullptr, hits.data(),  hits.size(), 0};
        check(ks_collection_search(merged, &patterns, &query));
        require(query.hit_count <= hits.size(), "too many hits");
        for (size_t i = 0; i < query.hit_count; i++)
            sums[first + hits[i].pattern] += key(hits[i].member, hits[i].hit);
    });
}

static void search_each(const std::vector<const ks_index *> &members, const Batches &batches,
                        size_t size, Numbers &sums) {
    std::vector<ks_range> ranges(size);
    std::vector<ks_hit> hits;
    Numbers rows, owners, lengths;
    std::fill(sums.begin(), sums.end(), 0);
    batches.each(size, [&](size_t first, const ks_patterns &patterns) {
        for (size_t member = 0; member < members.size(); member++) {
            check(ks_find(members[member], &patterns, ranges.data()));
            rows.clear();
            owners.clear();
            for (size_t i = 0; i < size; i++)
                for (uint64_t row = ranges[i].start; row < ranges[i].end; row++) {
                    rows.push_back(row);
                    owners.push_back(first + i);
                }
            lengths.resize(rows.size(), length);
            hits.resize(rows.size());
            check(
                ks_locate(members[member], rows.data(), lengths.data(), rows.size(), hits.data()));
            for (size_t i = 0; i < hits.size(); i++)
                sums[owners[i]] += key(member, hits[i]);
        }
    });
}

int main(int argc, char **argv) {
    require(argc >= 4, "usage: collection PATTERNS REFERENCE_INDEX MERGED_INDEX [MEMBER_INDEX...]");
    Batches batches(argv[1]);
    const ks_index *reference = open_index(argv[2], nullptr);
    ks_collection *merged;
    check(ks_collection_open(map_file(argv[3]), std::filesystem::file_size(argv[3]), reference,
                             &merged));
    std::vector<const ks_index *> members;
    for (int i = 4; i < argc; i++)
        members.push_back(argv[i] == std::string(argv[2]) ? reference
                                                          : open_index(argv[i], reference));
    for (size_t size : {patterns_per_batch, size_t(1)})
        compare(
            size > 1 ? "batches" : "singly", batches.count(),
            [&](Numbers &sums) { search_merged(merged, batches, size, sums); },
            [&](Numbers &sums) { search_each(members, batches, size, sums); });
}
