// Times a relative index against SDSL's plain FM-index of the same text.
//
// Usage: fm_index TEXT REFERENCE_INDEX INDEX
//
// SDSL appends a terminator that sorts first, so its row numbers are ours plus 1.
#include <sdsl/suffix_arrays.hpp>

#include "harness.hpp"

using Peer = sdsl::csa_wt<sdsl::wt_huff<>, 32, 64>;

// Substrings from uniformly chosen positions, so each occurs.
struct Patterns {
    size_t count, length;
    std::string letters;
    Numbers ends;

    Patterns(const std::string &text, size_t count, size_t length) : count(count), length(length) {
        while (ends.size() < count) {
            std::string pattern = text.substr(seeded() % (text.size() - length), length);
            if (pattern.find('$') != std::string::npos)
                continue;
            letters += pattern;
            ends.push_back(letters.size());
        }
    }
    const char *at(size_t i) const {
        return letters.data() + i * length;
    }
    ks_patterns slice(size_t first, size_t size) const {
        return {at(first), size * length, ends.data(), size};
    }
};

static void compare_counting(const ks_index *index, const Peer &peer, const std::string &text) {
    Patterns patterns(text, 200000, 32);
    ks_patterns all = patterns.slice(0, patterns.count);
    auto peer_counts = [&](Numbers &counts) {
        for (size_t i = 0; i < patterns.count; i++)
            counts[i] = sdsl::count(peer, patterns.at(i), patterns.at(i + 1));
    };
    auto in_a_batch = [&](Numbers &counts) { check(ks_count(index, &all, counts.data())); };
    auto singly = [&](Numbers &counts) {
        for (size_t i = 0; i < patterns.count; i++) {
            ks_patterns one = patterns.slice(i, 1);
            check(ks_count(index, &one, &counts[i]));
        }
    };
    std::vector<ks_range> rows(patterns.count);
    auto with_rows = [&](Numbers &counts) {
        check(ks_find(index, &all, rows.data()));
        for (size_t i = 0; i < patterns.count; i++)
            counts[i] = rows[i].end - rows[i].start;
    };
    compare("count", patterns.count, in_a_batch, peer_counts);
    compare("count_singly", patterns.count, singly, peer_counts);
    compare("find", patterns.count, with_rows, peer_counts);
}

static void compare_locating(const ks_index *index, const Peer &peer, const std::string &text) {
    Patterns patterns(text, 2000, 10);
    size_t hits = 0;
    for (size_t i = 0; i < patterns.count; i++)
        hits += sdsl::count(peer, patterns.at(i), patterns.at(i + 1));
    // A call for each pattern, as a request to the service makes.
    auto ours = [&](Numbers &positions) {
        uint64_t *next = positions.data();
        for (size_t i = 0; i < patterns.count; i++) {
            ks_patterns one = patterns.slice(i, 1);
            ks_range rows;
            check(ks_find(index, &one, &rows));
            std::iota(next, next + (rows.end - rows.start), rows.start);
            check(ks_suffix_array(index, next, rows.end - rows.start, next));
            next += rows.end - rows.start;
        }
    };
    compare("locate", hits, ours, [&](Numbers &positions) {
        auto next = positions.begin();
        for (size_t i = 0; i < patterns.count; i++) {
            auto found = sdsl::locate(peer, patterns.at(i), patterns.at(i + 1));
            next = std::copy(found.begin(), found.end(), next);
        }
    });
}

// Compares one of our batch queries with the peer's single one, on arguments from 1 to `bound`.
template <class Batch, class Single>
static void compare_map(const char *name, size_t count, uint64_t bound, Batch batch,
                        Single single) {
    Numbers input = random_numbers(count, bound - 1);
    for (uint64_t &argument : input)
        argument++;
    compare(
        name, count, [&](Numbers &out) { check(batch(input.data(), count, out.data())); },
        [&](Numbers &out) { std::transform(input.begin(), input.end(), out.begin(), single); });
}

static void compare_rows(const ks_index *index, const Peer &peer, uint64_t rows) {
    auto of = [&](auto query) { return [=](auto... rest) { return query(index, rest...); }; };
    auto of_g = [&](auto query) {
        return [=](auto... rest) { return query(index, 'G', rest...); };
    };
    compare_map("psi", 1000000, rows, of(ks_psi),
                [&](uint64_t row) { return peer.psi[row + 1] - 1; });
    compare_map("rank", 1000000, rows, of_g(ks_bwt_rank),
                [&](uint64_t row) { return peer.wavelet_tree.rank(row + 1, 'G'); });
    compare_map("select", 1000000, peer.wavelet_tree.rank(rows + 1, 'G'), of_g(ks_bwt_select),
                [&](uint64_t rank) { return peer.wavelet_tree.select(rank + 1, 'G') - 1; });
    compare_map("inverse_suffix_array", 50000, rows, of(ks_inverse_suffix_array),
                [&](uint64_t position) { return peer.isa[position] - 1; });
}

// The peer is the machine's limit: one word of a random cache line, fetched ahead, from as much
// memory as the two BWTs take.
static void compare_rank_with_memory(const ks_index *index, const ks_index *reference) {
    constexpr size_t count = 1000000, ahead = 32, words_per_line = 8;
    ks_index_info own, shared;
    check(ks_index_describe(index, &own));
    check(ks_index_describe(reference, &shared));
    Numbers memory((own.section_bytes[KS_SECTION_BWT] + shared.section_bytes[KS_SECTION_BWT]) / 8,
                   1);
    Numbers rows = random_numbers(count, own.rows), out(count);
    Numbers lines = random_numbers(count + ahead, memory.size() / words_per_line);
    auto ranks = [&] { check(ks_bwt_rank(index, 'G', rows.data(), count, out.data())); };
    auto reads = [&] {
        for (size_t i = 0; i < count; i++) {
            __builtin_prefetch(&memory[lines[i + ahead] * words_per_line]);
            out[i] = memory[lines[i] * words_per_line];
        }
    };
    take_turns("rank_against_memory", count, ranks, reads, [] {});
}

int main(int argc, char **argv) {
    require(argc == 4, "usage: fm_index TEXT REFERENCE_INDEX INDEX");
    std::string text = read_text(argv[1]);
    const ks_index *reference = open_index(argv[2], nullptr);
    const ks_index *index = open_index(argv[3], reference);
    compare_rank_with_memory(index, reference);
    Peer peer;
    report("construction", 0, seconds([&] { sdsl::construct_im(peer, text, 1); }));
    report("bytes", std::filesystem::file_size(argv[3]), sdsl::size_in_bytes(peer));
    compare_counting(index, peer, text);
    compare_locating(index, peer, text);
    compare_rows(index, peer, text.size());
}
