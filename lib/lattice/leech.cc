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

template <class D>
class leech_search
{
    using V = hn::Vec<D>;

    // The least distance for an even and for an odd sum of z.
    struct by_parity {
        V even;
        V odd;

        HWY_INLINE by_parity join(const by_parity& other) const
        {
            return {hn::Min(even + other.even, odd + other.odd),
                    hn::Min(even + other.odd, odd + other.even)};
        }
    };

    // The least distance for each element of the group: top bit + 2 * parity of z.
    struct by_element {
        V at[4];

        HWY_INLINE V best_sum(const by_element& other, int sum) const
        {
            return hn::Min(hn::Min(at[0] + other.at[sum], at[1] + other.at[sum ^ 1]),
                           hn::Min(at[2] + other.at[sum ^ 2], at[3] + other.at[sum ^ 3]));
        }

        HWY_INLINE by_element join(const by_element& other) const
        {
            return {
                {best_sum(other, 0), best_sum(other, 1), best_sum(other, 2), best_sum(other, 3)}};
        }
    };

public:
    static HWY_INLINE void closest(V* x)
    {
        const D d;
        V least = hn::Inf(d);
        V best = hn::Zero(d);
        for (uint32_t half = 0; half < 2; ++half) {
            search_half(x, half, least, best);
        }
        const V half = hn::IfThenElseZero(has_bit(d, best, half_flag), hn::Set(d, 1));
        for (size_t i = 0; i < 24; ++i) {
            x[i] = (x[i] - half) * hn::Set(d, 0.5);
        }
        closest_in_coset<24>(d, choose_top_bits(x, best), half, x);
        for (size_t i = 0; i < 24; ++i) {
            x[i] = half + (x[i] + x[i]);
        }
    }

private:
    // From x to 2z.
    static HWY_INLINE by_parity distances(V x)
    {
        const D d;
        const V even = hn::Abs(x - round_to_integer(d, x * hn::Set(d, 0.25)) * hn::Set(d, 4));
        const V odd = hn::Set(d, 2) - even;
        return {even * even, odd * odd};
    }

    // tables[P][score] for one column of four coordinates.
    static HWY_INLINE void column_tables(const V* x, V half, by_element (&tables)[2][4])
    {
        const D d;
        by_parity single[4][2];
        for (int row = 0; row < 4; ++row) {
            const V scaled = (x[row] - half) * hn::Set(d, 0.5);
            single[row][0] = distances(scaled);
            single[row][1] = distances(scaled - hn::Set(d, 1));
        }
        by_parity upper[4];
        by_parity lower[4];
        for (int bits = 0; bits < 4; ++bits) {
            upper[bits] = single[0][bits & 1].join(single[1][bits >> 1]);
            lower[bits] = single[2][bits & 1].join(single[3][bits >> 1]);
        }
#pragma GCC unroll 8
        for (uint32_t index = 0; index < 8; ++index) {
            const uint32_t bits = column_bits(index % 4, index / 4);
            const by_parity clear = upper[bits & 3].join(lower[bits >> 2]);
            const by_parity set = upper[~bits & 3].join(lower[~bits >> 2 & 3]);
            tables[index / 4][index % 4] = {{clear.even, set.even, clear.odd, set.odd}};
        }
    }

    static HWY_INLINE void search_half(const V* x, uint32_t half, V& least, V& best)
    {
        const D d;
        by_element columns[6][2][4];
        for (size_t column = 0; column < 6; ++column) {
            column_tables(x + 4 * column, hn::Set(d, half), columns[column]);
        }
        for (uint32_t parity = 0; parity < 2; ++parity) {
            // Relabelling the first column makes the sum that is sought zero.
            for (by_element& table : columns[0][parity]) {
                const by_element plain = table;
                for (uint32_t element = 0; element < 4; ++element) {
                    table.at[element] = plain.at[element ^ (parity + 2 * half)];
                }
            }
            by_element couples[3][16];
            for (size_t couple = 0; couple < 3; ++couple) {
                for (size_t scores = 0; scores < 16; ++scores) {
                    couples[couple][scores] = columns[2 * couple][parity][scores & 3].join(
                        columns[2 * couple + 1][parity][scores >> 2]);
                }
            }
            const V flags = as_lanes(d, parity << parity_flag | half << half_flag);
            for (size_t index = 0; index < 64; ++index) {
                const uint32_t word = hexacode[index];
                const V distance = couples[0][word & 15]
                                       .join(couples[1][word >> 4 & 15])
                                       .best_sum(couples[2][word >> 8], 0);
                const V pattern = hn::Or(flags, as_lanes(d, patterns[size_t{64} * parity + index]));
                best = hn::IfThenElse(distance < least, pattern, best);
                least = hn::Min(least, distance);
            }
        }
    }

    // The Golay word of the winning case: a four-state Viterbi pass that complements columns.
    static HWY_INLINE V choose_top_bits(const V* x, V pattern)
    {
        const D d;
        const V one = hn::Set(d, 1);
        V distance[4] = {hn::Zero(d), hn::Inf(d), hn::Inf(d), hn::Inf(d)};
        V word[4] = {pattern, pattern, pattern, pattern};
        for (size_t first = 0; first < 24; first += 4) {
            by_parity top[2];
            for (size_t i = first; i < first + 4; ++i) {
                const V bit = hn::IfThenElseZero(has_bit(d, pattern, i), one);
                const by_parity kept = distances(x[i] - bit);
                const by_parity flipped = distances(x[i] - (one - bit));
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
            std::copy_n(next_distance, 4, distance);
            std::copy_n(next_word, 4, word);
        }
        const auto odd_columns = has_bit(d, pattern, parity_flag);
        return hn::IfThenElse(has_bit(d, pattern, half_flag),
                              hn::IfThenElse(odd_columns, word[3], word[2]),
                              hn::IfThenElse(odd_columns, word[1], word[0]));
    }
};

template <class T>
HWY_INLINE void leech_tile(const T* in, T* out)
{
    const hn::ScalableTag<T> d;
    for (size_t t = 0; t < lattice_family::tile; t += hn::Lanes(d)) {
        hn::Vec<decltype(d)> x[24];
        for (size_t i = 0; i < 24; ++i) {
            x[i] = hn::Load(d, in + i * lattice_family::tile + t);
        }
        leech_search<hn::ScalableTag<T>>::closest(x);
        for (size_t i = 0; i < 24; ++i) {
            hn::Store(x[i], d, out + i * lattice_family::tile + t);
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
