// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes any LDPC code, with checks of equal degree that share no bit side by side in vectors.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/sparse_decoder.cc"
#include <hwy/foreach_target.h>

#include "fec/check_node-inl.h"
#include "fec/sum_product.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <array>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

// The same for every instruction set, so that all of them make the same decisions.
constexpr int batch_size = 64;
constexpr int move_size = 4; // beliefs in a 64-bit word

class decoder : public sum_product_decoder
{
public:
    decoder(parity_checks checks, size_t length, int iterations, schedule order)
        : sum_product_decoder(length, checks.size(), iterations, false), d_order(order),
          d_beliefs(length + 1)
    {
        checks.erase(std::remove(checks.begin(), checks.end(), std::vector<uint32_t>{}),
                     checks.end());
        for (auto& check : checks) {
            if (check.size() == 1) {
                check.push_back(length); // an extra bit that is known to be zero
            }
        }
        std::stable_sort(checks.begin(), checks.end(),
                         [](const auto& a, const auto& b) { return a.size() < b.size(); });
        for (const auto& members : group_checks(checks)) {
            add_batch(checks, members);
        }
        d_messages = hwy::AllocateAligned<uint8_t>(d_message_count + 1);
        for (int e = 0; e < max_check_degree; ++e) {
            d_rows[e] = e * batch_size;
        }
    }

private:
    void start(const float* llr) override
    {
        quantize_llrs<fine_beliefs>(llr, d_length, d_beliefs.data());
        d_beliefs.back() = bias + INT8_MAX;
        std::fill_n(d_messages.get(), d_message_count, bias);
    }

    void store_decisions(uint8_t* word) override
    {
        std::transform(d_beliefs.begin(), d_beliefs.end() - 1, word,
                       [](int16_t belief) { return belief < bias; });
    }

    void store_beliefs(float* llr) override
    {
        std::transform(d_beliefs.begin(), d_beliefs.end() - 1, llr, fine_beliefs::as_llr());
    }

    // The earlier beliefs are free between iterations.
    void add_llrs(const float* llr, int sign) override
    {
        d_earlier_beliefs.resize(d_beliefs.size());
        quantize_llrs<fine_beliefs>(llr, d_length, d_earlier_beliefs.data());
        fine_beliefs::add(d_earlier_beliefs.data(), d_length, sign, d_beliefs.data());
    }

    struct batch {
        int degree;
        int count;
        std::vector<uint32_t> bits; // by edge, then check
    };

    // First fit among the last 64 batches, for which each bit keeps a mask.
    std::vector<std::vector<size_t>> group_checks(const parity_checks& checks) const
    {
        std::vector<std::vector<size_t>> batches;
        std::vector<uint64_t> used(d_length + 1);
        for (size_t row = 0; row < checks.size(); ++row) {
            uint64_t taken = 0;
            for (const uint32_t bit : checks[row]) {
                taken |= used[bit];
            }
            const auto fits = [&](size_t b) {
                return (taken >> b % 64 & 1) == 0 && batches[b].size() < batch_size &&
                       checks[batches[b][0]].size() == checks[row].size();
            };
            size_t b = batches.size() - std::min<size_t>(batches.size(), 64);
            while (b < batches.size() && !fits(b)) {
                ++b;
            }
            const uint64_t mask = uint64_t{1} << b % 64;
            if (b == batches.size()) {
                batches.emplace_back();
                for (size_t i = 0; b >= 64 && i < batches[b - 64].size(); ++i) {
                    for (const uint32_t bit : checks[batches[b - 64][i]]) {
                        used[bit] &= ~mask;
                    }
                }
            }
            batches[b].push_back(row);
            for (const uint32_t bit : checks[row]) {
                used[bit] |= mask;
            }
        }
        return batches;
    }

    void add_batch(const parity_checks& checks, const std::vector<size_t>& members)
    {
        // Filler checks on the known zero make the count a multiple of `move_size`.
        const size_t count = hwy::RoundUpTo(members.size(), move_size);
        batch added{static_cast<int>(checks[members[0]].size()), static_cast<int>(count), {}};
        for (int e = 0; e < added.degree; ++e) {
            for (const size_t row : members) {
                added.bits.push_back(checks[row][e]);
            }
            added.bits.insert(added.bits.end(), count - members.size(), d_length);
        }
        d_message_count += added.degree * hwy::RoundUpTo(added.count, check_lanes);
        d_batches.push_back(std::move(added));
    }

    size_t failed_in(const batch& current)
    {
        gather(current, d_beliefs.data(), d_target.data());
        int16_t signs[batch_size] = {};
        for (int e = 0; e < current.degree; ++e) {
            for (int check = 0; check < batch_size; ++check) {
                signs[check] =
                    static_cast<int16_t>(signs[check] ^ (d_target[d_rows[e] + check] - bias));
            }
        }
        return std::count_if(signs, signs + current.count, [](int16_t sign) { return sign < 0; });
    }

    size_t failed_checks() override
    {
        size_t count = 0;
        for (const batch& current : d_batches) {
            count += failed_in(current);
        }
        return count;
    }

    // The search starts at the batch that failed last, which is the likeliest to fail again.
    bool is_codeword() override
    {
        for (size_t tried = 0; tried < d_batches.size(); ++tried) {
            if (failed_in(d_batches[d_suspect]) > 0) {
                return false;
            }
            d_suspect = (d_suspect + 1) % d_batches.size();
        }
        return all_decided<fine_beliefs>(d_beliefs.data(), d_length);
    }

    // Memory accesses bound these two, so the rows and the indices move a word at a time.
    static HWY_INLINE std::array<uint32_t, move_size> indices_at(const uint32_t* bits)
    {
        uint64_t pairs[2];
        std::memcpy(pairs, bits, sizeof pairs);
        return {static_cast<uint32_t>(pairs[0]), static_cast<uint32_t>(pairs[0] >> 32),
                static_cast<uint32_t>(pairs[1]), static_cast<uint32_t>(pairs[1] >> 32)};
    }

    static void gather(const batch& current, const int16_t* beliefs, int16_t* HWY_RESTRICT rows)
    {
        const uint32_t* bits = current.bits.data();
        const int count = current.count;
        for (int e = current.degree; e > 0; --e, rows += batch_size) {
            for (int check = 0; check < count; check += move_size, bits += move_size) {
                const auto at = indices_at(bits);
                uint64_t word = 0;
                for (size_t k = 0; k < move_size; ++k) {
                    word |= uint64_t{static_cast<uint16_t>(beliefs[at[k]])} << 16 * k;
                }
                std::memcpy(rows + check, &word, sizeof word);
            }
        }
    }

    static void scatter(const batch& current, const int16_t* rows, int16_t* HWY_RESTRICT beliefs)
    {
        const uint32_t* bits = current.bits.data();
        const int count = current.count;
        for (int e = current.degree; e > 0; --e, rows += batch_size) {
            for (int check = 0; check < count; check += move_size, bits += move_size) {
                uint64_t word = 0;
                std::memcpy(&word, rows + check, sizeof word);
                for (const uint32_t bit : indices_at(bits)) {
                    beliefs[bit] = static_cast<int16_t>(word);
                    word >>= 16;
                }
            }
        }
    }

    void iterate(int /*iteration*/) override
    {
        const bool flooding = d_order == schedule::flooding;
        if (flooding) {
            d_earlier_beliefs = d_beliefs;
        }
        const check_rule rule;
        const auto limit = message_limits<fine_beliefs>(check_lanes);
        uint8_t* messages = d_messages.get();
        for (const batch& current : d_batches) {
            gather(current, d_beliefs.data(), d_target.data());
            if (flooding) {
                gather(current, d_earlier_beliefs.data(), d_source.data());
            }
            for (int lane = 0; lane < current.count; lane += check_lanes) {
                int16_t* target = &d_target[lane];
                if (flooding) {
                    rule.update<0, false>(current.degree, &d_source[lane], target, d_rows, messages,
                                          limit);
                } else {
                    rule.update<0, true>(current.degree, target, target, d_rows, messages, limit);
                }
                messages += static_cast<size_t>(current.degree) * check_lanes;
            }
            scatter(current, d_target.data(), d_beliefs.data());
            d_beliefs.back() = bias + 2 * INT8_MAX;
        }
    }

    schedule d_order;
    std::vector<batch> d_batches;
    std::vector<int16_t> d_beliefs;
    std::vector<int16_t> d_earlier_beliefs;
    std::array<int16_t, size_t{batch_size} * max_check_degree> d_source{};
    std::array<int16_t, size_t{batch_size} * max_check_degree> d_target{};
    int32_t d_rows[max_check_degree];
    size_t d_suspect = 0;
    size_t d_message_count = 0;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_messages;
};

} // namespace

std::unique_ptr<ldpc_decoder>
make_sparse_decoder(const parity_checks& checks, size_t length, int iterations, schedule order)
{
    return std::make_unique<decoder>(checks, length, iterations, order);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_sparse_decoder);
#endif
