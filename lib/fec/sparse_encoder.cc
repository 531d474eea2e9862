// SPDX-License-Identifier: GPL-3.0-or-later
// A systematic encoder for any sparse parity-check matrix, by approximate triangulation: most
// checks give one parity bit each by substitution, and a small dense system satisfies the rest (the
// gap).
#include "fec/ldpc_code.h"
#include "text.h"

#include <boost/dynamic_bitset.hpp>

#include <algorithm>
#include <queue>
#include <utility>

namespace gr::voronoi {
namespace {

constexpr size_t max_gap = 4096;

class sparse_encoder
{
public:
    sparse_encoder(parity_checks checks, size_t length)
        : d_checks(std::move(checks)), d_length(length)
    {
        triangulate();
        const size_t allowed = std::min(max_gap, (size_t{1} << 29) / length);
        if (d_gap_checks.size() > allowed) {
            refuse("this code is too far from triangular to encode: ", d_gap_checks.size(),
                   " checks need dense algebra, and the limit at this length is ", allowed);
        }
        solve_gap();
    }

    const std::vector<uint32_t>& information_positions() const { return d_information; }

    void encode(const uint8_t* information, uint8_t* word) const
    {
        std::fill_n(word, d_length, 0);
        for (const uint32_t bit : d_information) {
            word[bit] = *information++ & 1U;
        }
        substitute(word);
        if (d_moves.empty()) {
            return;
        }
        bitset failed(d_gap_checks.size());
        bitset flips(d_gap_checks.size());
        for (size_t row = 0; row < d_gap_checks.size(); ++row) {
            failed[row] = check_sum(d_gap_checks[row], word) != 0;
        }
        cancel(failed, flips);
        for (size_t i = 0; i < d_gap_bits.size(); ++i) {
            word[d_gap_bits[i]] = flips[i] ? 1 : 0;
        }
        substitute(word);
    }

private:
    using bitset = boost::dynamic_bitset<uint64_t>;

    struct pivot {
        uint32_t check;
        uint32_t bit;
    };

    // Flipping the gap bits in `bits` flips the gap checks in `checks`, of which `lead` is the
    // first.
    struct gap_move {
        size_t lead;
        bitset checks;
        bitset bits;
    };

    void triangulate()
    {
        parity_checks checks_of(d_length);
        for (uint32_t check = 0; check < d_checks.size(); ++check) {
            for (const uint32_t bit : d_checks[check]) {
                checks_of[bit].push_back(check);
            }
        }
        // Fewest open checks first, and of those the last bit, where most codes keep their parity.
        std::priority_queue<std::pair<int, uint32_t>> queue;
        std::vector<int> open(d_length);
        for (uint32_t bit = 0; bit < d_length; ++bit) {
            open[bit] = static_cast<int>(checks_of[bit].size());
            queue.emplace(-open[bit], bit);
        }
        std::vector<bool> closed(d_checks.size());
        while (!queue.empty()) {
            const auto [priority, bit] = queue.top();
            queue.pop();
            if (-priority != open[bit]) {
                continue;
            }
            bool has_pivot = false;
            for (const uint32_t check : checks_of[bit]) {
                if (closed[check]) {
                    continue;
                }
                closed[check] = true;
                if (std::exchange(has_pivot, true)) {
                    d_gap_checks.push_back(check);
                } else {
                    d_pivots.push_back({check, bit});
                }
                for (const uint32_t other : d_checks[check]) {
                    queue.emplace(-(--open[other]), other);
                }
            }
        }
    }

    void solve_gap()
    {
        // For each bit, the gap checks that it flips once the pivots have followed it.
        const size_t gap = d_gap_checks.size();
        std::vector<bitset> effect(d_length, bitset(gap));
        for (size_t row = 0; row < gap; ++row) {
            for (const uint32_t bit : d_checks[d_gap_checks[row]]) {
                effect[bit].set(row);
            }
        }
        std::vector<bool> is_parity(d_length);
        for (const auto& [check, bit] : d_pivots) {
            is_parity[bit] = true;
            for (const uint32_t other : d_checks[check]) {
                if (other != bit) {
                    effect[other] ^= effect[bit];
                }
            }
        }
        for (uint32_t bit = d_length; bit-- > 0 && d_moves.size() < gap;) {
            if (is_parity[bit]) {
                continue;
            }
            bitset bits(gap);
            cancel(effect[bit], bits);
            if (effect[bit].any()) {
                bits.set(d_gap_bits.size());
                d_gap_bits.push_back(bit);
                d_moves.push_back({effect[bit].find_first(), effect[bit], bits});
                is_parity[bit] = true;
            }
        }
        for (uint32_t bit = 0; bit < d_length; ++bit) {
            if (!is_parity[bit]) {
                d_information.push_back(bit);
            }
        }
    }

    void cancel(bitset& checks, bitset& bits) const
    {
        for (const gap_move& move : d_moves) {
            if (checks[move.lead]) {
                checks ^= move.checks;
                bits ^= move.bits;
            }
        }
    }

    uint8_t check_sum(uint32_t check, const uint8_t* word) const
    {
        uint8_t sum = 0;
        for (const uint32_t bit : d_checks[check]) {
            sum ^= word[bit];
        }
        return sum;
    }

    void substitute(uint8_t* word) const
    {
        for (auto step = d_pivots.rbegin(); step != d_pivots.rend(); ++step) {
            word[step->bit] ^= check_sum(step->check, word);
        }
    }

    parity_checks d_checks;
    size_t d_length;
    std::vector<pivot> d_pivots; // a pivot's check holds no earlier pivot's bit
    std::vector<uint32_t> d_gap_checks;
    std::vector<uint32_t> d_gap_bits;
    std::vector<gap_move> d_moves;
    std::vector<uint32_t> d_information;
};

} // namespace

systematic_encoder make_sparse_encoder(const parity_checks& checks, size_t length)
{
    const auto encoder = std::make_shared<sparse_encoder>(checks, length);
    return {runs_of(encoder->information_positions()),
            [encoder](const uint8_t* bits, uint8_t* word) { encoder->encode(bits, word); }};
}

} // namespace gr::voronoi
