// SPDX-License-Identifier: GPL-3.0-or-later
// The Leech lattice with minimum norm 32, and its exact closest point by way of the hexacode.
//
// A point is h + 2 (c + 2z): h is 0 or 1 (its half), c is a Golay word, and the sum of z has the
// parity h. Written as six columns of four, c has columns of one parity P, a top row of parity P,
// and column scores that form a hexacode word. Given h, P and the scores, each column is left with
// two free bits, its top bit and the parity of its z, which must sum to (P, h). The search runs
// over these 2 * 2 * 64 cases, each a min-plus convolution on that group of four.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/leech.cc"
#include <hwy/foreach_target.h>

#include "lattice/binary_code.h"
#include "lattice/coset-inl.h"
#include "lattice/quantizer.h"
#include "lattice/rounding.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

// Six symbols of GF(4), two bits each: (a, b, c, f(1), f(w), f(w^2)) for f = a x^2 + b x + c.
constexpr std::array<uint32_t, 64> make_hexacode()
{
    constexpr uint32_t times[4][4] = {{0, 0, 0, 0}, {0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2}};
    std::array<uint32_t, 64> words{};
    for (uint32_t abc = 0; abc < 64; ++abc) {
        words[abc] = abc;
        for (uint32_t x = 1; x < 4; ++x) {
            const uint32_t value =
                times[abc & 3][times[x][x]] ^ times[abc >> 2 & 3][x] ^ (abc >> 4);
            words[abc] |= value << (4 + 2 * x);
        }
    }
    return words;
}

constexpr auto hexacode = make_hexacode();

// The column with this score and parity whose top bit (bit 0) is clear. Its complement is the
// other.
constexpr uint32_t column_bits(uint32_t score, uint32_t parity)
{
    const uint32_t last = (score ^ (score >> 1) ^ parity) & 1;
    return ((score << 1) ^ (last * 6)) | last << 3;
}

// For each P and hexacode word, the columns with clear top bits.
constexpr std::array<uint32_t, 128> make_patterns()
{
    std::array<uint32_t, 128> patterns{};
    for (uint32_t index = 0; index < 128; ++index) {
        for (uint32_t column = 0; column < 6; ++column) {
            const uint32_t score = hexacode[index % 64] >> 2 * column & 3;
            patterns[index] |= column_bits(score, index / 64) << 4 * column;
        }
    }
    return patterns;
}

constexpr auto patterns = make_patterns();
// Above a pattern's 24 bits.
constexpr size_t parity_flag = 24;
constexpr size_t half_flag = 25;

constexpr size_t tile = lattice_family::tile;

template <class V>
HWY_INLINE V plus(V a, V b)
{
    if constexpr (hwy::IsFloat<hn::TFromV<V>>()) {
        return a + b;
    } else {
        return hn::SaturatedAdd(a, b);
    }
}

// The least distance for an even and for an odd sum of z.
template <class V>
struct by_parity {
    V even;
    V odd;

    HWY_INLINE by_parity join(const by_parity& other) const
    {
        return {hn::Min(plus(even, other.even), plus(odd, other.odd)),
                hn::Min(plus(even, other.odd), plus(odd, other.even))};
    }
};

// The least distance for each element of the group: top bit + 2 * parity of z.
template <class V>
struct by_element {
    V at[4];

    HWY_INLINE V best_sum(const by_element& other, int sum) const
    {
        return hn::Min(hn::Min(plus(at[0], other.at[sum]), plus(at[1], other.at[sum ^ 1])),
                       hn::Min(plus(at[2], other.at[sum ^ 2]), plus(at[3], other.at[sum ^ 3])));
    }

    HWY_INLINE by_element join(const by_element& other) const
    {
        return {{best_sum(other, 0), best_sum(other, 1), best_sum(other, 2), best_sum(other, 3)}};
    }
};

// A quarter of the squared distance from x to shift + 4z. In 16 bits, x wraps at 8 and the result
// saturates at 4, which only a deep hole's nearest point reaches.
template <class D>
HWY_INLINE by_parity<hn::Vec<D>> distances(D d, hn::Vec<D> x, hn::Vec<D> shift)
{
    if constexpr (hwy::IsFloat<hn::TFromD<D>>()) {
        const auto turns = (x - shift) * hn::Set(d, 0.125);
        const auto even = hn::Abs(turns - round_to_integer(d, turns)) * hn::Set(d, 4);
        const auto odd = hn::Set(d, 2) - even;
        return {even * even, odd * odd};
    } else {
        const auto away = x - hn::ShiftLeft<13>(shift);
        const auto even = hn::Min(away, hn::Zero(d) - away);
        const auto odd = hn::Set(d, 1 << 15) - even;
        return {hn::MulHigh(plus(even, even), plus(even, even)),
                hn::MulHigh(plus(odd, odd), plus(odd, odd))};
    }
}

// Rounding moves a 16-bit distance near the least by less than 24 + 10 down or 10 up.
constexpr uint16_t decisive_lead = 48;

// tables[P][score] for one column of four coordinates.
template <class D, class V = hn::Vec<D>>
HWY_INLINE void
column_tables(D d, const hn::TFromD<D>* x, uint32_t half, by_element<V> (&tables)[2][4])
{
    by_parity<V> single[4][2];
    for (size_t row = 0; row < 4; ++row) {
        for (uint32_t bit = 0; bit < 2; ++bit) {
            single[row][bit] =
                distances(d, hn::Load(d, x + row * tile), hn::Set(d, half + 2 * bit));
        }
    }
    by_parity<V> upper[4];
    by_parity<V> lower[4];
    for (int bits = 0; bits < 4; ++bits) {
        upper[bits] = single[0][bits & 1].join(single[1][bits >> 1]);
        lower[bits] = single[2][bits & 1].join(single[3][bits >> 1]);
    }
#pragma GCC unroll 8
    for (uint32_t index = 0; index < 8; ++index) {
        const uint32_t bits = column_bits(index % 4, index / 4);
        const auto clear = upper[bits & 3].join(lower[bits >> 2]);
        const auto set = upper[~bits & 3].join(lower[~bits >> 2 & 3]);
        tables[index / 4][index % 4] = {{clear.even, set.even, clear.odd, set.odd}};
    }
}

// For a vector of symbols: the best case, as 128 h + 64 P + word, and its lead over the next.
template <class T>
HWY_NOINLINE void search_cases(const T* x, T* winners, T* leads)
{
    const hn::ScalableTag<T> d;
    using V = hn::Vec<decltype(d)>;
    V least = hn::Set(d, hwy::HighestValue<T>());
    V second = least;
    V best = hn::Zero(d);
    V current = hn::Zero(d);
    for (uint32_t half = 0; half < 2; ++half) {
        by_element<V> columns[6][2][4];
        for (size_t column = 0; column < 6; ++column) {
            column_tables(d, x + 4 * column * tile, half, columns[column]);
        }
        for (uint32_t parity = 0; parity < 2; ++parity) {
            // Relabelling the first column makes the sum that is sought zero.
            for (by_element<V>& table : columns[0][parity]) {
                const by_element<V> plain = table;
                for (uint32_t element = 0; element < 4; ++element) {
                    table.at[element] = plain.at[element ^ (parity + 2 * half)];
                }
            }
            by_element<V> couples[3][16];
            for (size_t couple = 0; couple < 3; ++couple) {
                for (size_t scores = 0; scores < 16; ++scores) {
                    couples[couple][scores] = columns[2 * couple][parity][scores & 3].join(
                        columns[2 * couple + 1][parity][scores >> 2]);
                }
            }
            for (const uint32_t word : hexacode) {
                const V distance = couples[0][word & 15]
                                       .join(couples[1][word >> 4 & 15])
                                       .best_sum(couples[2][word >> 8], 0);
                second = hn::Min(second, hn::Max(least, distance));
                least = hn::Min(least, distance);
                best = hn::IfThenElse(distance == least, current, best);
                current += hn::Set(d, 1);
            }
        }
    }
    hn::Store(best, d, winners);
    hn::Store(second - least, d, leads);
}

// Sixteen-bit lanes settle most symbols. The close calls are searched again at full precision.
template <class T>
HWY_INLINE void find_cases(const T* x, uint16_t* winners)
{
    HWY_ALIGN uint16_t coarse[24 * tile];
    HWY_ALIGN uint16_t leads[tile];
    for (size_t i = 0; i < 24 * tile; ++i) {
        const T turns = x[i] / 8 - round_whole(x[i] / 8);
        coarse[i] = static_cast<uint16_t>(static_cast<int32_t>(round_whole(turns * 65536)));
    }
    for (size_t t = 0; t < tile; t += hn::Lanes(hn::ScalableTag<uint16_t>())) {
        search_cases(coarse + t, winners + t, leads + t);
    }
    size_t close_calls[tile];
    size_t count = 0;
    for (size_t t = 0; t < tile; ++t) {
        close_calls[count] = t;
        count += leads[t] < decisive_lead ? 1 : 0;
    }
    constexpr size_t lanes = hn::MaxLanes(hn::ScalableTag<T>());
    for (size_t first = 0; first < count; first += lanes) {
        const auto symbol = [&](size_t lane) {
            return close_calls[std::min(first + lane, count - 1)];
        };
        HWY_ALIGN T fine[24 * tile];
        HWY_ALIGN T fine_winners[lanes];
        HWY_ALIGN T fine_leads[lanes];
        for (size_t lane = 0; lane < lanes; ++lane) {
            for (size_t i = 0; i < 24; ++i) {
                fine[i * tile + lane] = x[i * tile + symbol(lane)];
            }
        }
        search_cases(fine, fine_winners, fine_leads);
        for (size_t lane = 0; lane < lanes; ++lane) {
            winners[symbol(lane)] = static_cast<uint16_t>(fine_winners[lane]);
        }
    }
}

// The Golay word of the winning case: a four-state Viterbi pass that complements columns. `x` has
// the half taken off.
template <class D, class V = hn::Vec<D>>
HWY_INLINE V choose_top_bits(D d, const V* x, V pattern)
{
    const V two = hn::Set(d, 2);
    V distance[4] = {hn::Zero(d), hn::Inf(d), hn::Inf(d), hn::Inf(d)};
    V word[4] = {pattern, pattern, pattern, pattern};
    for (size_t first = 0; first < 24; first += 4) {
        by_parity<V> top[2];
        for (size_t i = first; i < first + 4; ++i) {
            const V shift = hn::IfThenElseZero(has_bit(d, pattern, i), two);
            const auto kept = distances(d, x[i], shift);
            const auto flipped = distances(d, x[i], two - shift);
            top[0] = i == first ? kept : top[0].join(kept);
            top[1] = i == first ? flipped : top[1].join(flipped);
        }
        const V step[4] = {top[0].even, top[1].even, top[0].odd, top[1].odd};
        const V complement = as_lanes(d, 15U << first);
        V next_distance[4];
        V next_word[4];
        for (int sum = 0; sum < 4; ++sum) {
            next_distance[sum] = distance[sum] + step[0];
            next_word[sum] = word[sum];
            for (int element = 1; element < 4; ++element) {
                const V candidate = distance[sum ^ element] + step[element];
                const V earlier = word[sum ^ element];
                next_word[sum] = hn::IfThenElse(
                    candidate < next_distance[sum],
                    element % 2 != 0 ? hn::Xor(earlier, complement) : earlier, next_word[sum]);
                next_distance[sum] = hn::Min(next_distance[sum], candidate);
            }
        }
        for (int sum = 0; sum < 4; ++sum) {
            distance[sum] = next_distance[sum];
            word[sum] = next_word[sum];
        }
    }
    const auto odd_columns = has_bit(d, pattern, parity_flag);
    return hn::IfThenElse(has_bit(d, pattern, half_flag),
                          hn::IfThenElse(odd_columns, word[3], word[2]),
                          hn::IfThenElse(odd_columns, word[1], word[0]));
}

template <class T>
HWY_INLINE void leech_tile(const T* in, T* out)
{
    HWY_ALIGN uint16_t winners[tile];
    HWY_ALIGN hwy::MakeUnsigned<T> flagged_patterns[tile];
    find_cases(in, winners);
    for (size_t t = 0; t < tile; ++t) {
        flagged_patterns[t] = patterns[winners[t] % 128] | winners[t] / 64U << parity_flag;
    }
    const hn::ScalableTag<T> d;
    for (size_t t = 0; t < tile; t += hn::Lanes(d)) {
        const auto pattern =
            hn::BitCast(d, hn::Load(hn::RebindToUnsigned<decltype(d)>(), flagged_patterns + t));
        const auto half = hn::IfThenElseZero(has_bit(d, pattern, half_flag), hn::Set(d, 1));
        hn::Vec<decltype(d)> x[24];
        for (size_t i = 0; i < 24; ++i) {
            x[i] = hn::Load(d, in + i * tile + t) - half;
        }
        const auto word = choose_top_bits(d, x, pattern);
        for (auto& coordinate : x) {
            coordinate *= hn::Set(d, 0.5);
        }
        closest_in_coset<24>(d, word, half, x);
        for (size_t i = 0; i < 24; ++i) {
            hn::Store(half + (x[i] + x[i]), d, out + i * tile + t);
        }
    }
}

void leech_float(const float* x, float* points) { leech_tile(x, points); }
void leech_double(const double* x, double* points) { leech_tile(x, points); }

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {
namespace {

matrix leech_generators()
{
    std::vector<uint32_t> golay{HWY_NAMESPACE::patterns[64] ^ 15};
    for (int bit = 0; bit < 6; ++bit) {
        golay.push_back(HWY_NAMESPACE::patterns[1U << bit]);
        golay.push_back(15U ^ 15U << 4 * bit);
    }
    matrix rows = code_lattice_generators(golay, 24, 2);
    rows.emplace_back(24, 1).front() = -3;
    return rows;
}

} // namespace

HWY_EXPORT(leech_float);
HWY_EXPORT(leech_double);

extern const lattice_family leech_family{
    "leech", leech_generators,
    [](const float* x, float* points) { return HWY_DYNAMIC_DISPATCH(leech_float)(x, points); },
    [](const double* x, double* points) { return HWY_DYNAMIC_DISPATCH(leech_double)(x, points); }};

} // namespace gr::voronoi
#endif
