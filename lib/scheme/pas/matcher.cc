// SPDX-License-Identifier: GPL-3.0-or-later
#include "scheme/pas/matcher.h"

#include "bits.h"
#include "text.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::voronoi {
namespace {

// The interval is held to 56 bits, and moves on by a byte whenever fewer than 48 are left.
constexpr int window_bits = 56;
constexpr uint64_t full_width = uint64_t{1} << window_bits;
constexpr uint64_t least_width = full_width >> 8;

// Rounding widens a sequence's interval by under 0.004 bit, within the matcher's limits.
constexpr double rounding_bits = 0.01;

size_t sum_of(const distribution_matcher::composition& counts)
{
    return std::accumulate(counts.begin(), counts.end(), size_t{0});
}

// The interval's width, and the symbols that are still to come.
class remaining_symbols
{
public:
    explicit remaining_symbols(const distribution_matcher::composition& counts)
        : d_counts(counts), d_total(sum_of(counts))
    {
    }

    bool has(size_t symbol) const { return d_counts[symbol] > 0; }

    // Takes the first symbol for which is_wanted(symbol, end of its part) holds, or else the last
    // one, which gets what rounding leaves. Gives it with the start of its part.
    template <class Wanted>
    std::pair<uint8_t, uint64_t> take(Wanted is_wanted)
    {
        const uint64_t unit = d_width / d_total;
        size_t symbol = 0;
        uint64_t before = 0;
        while (before + d_counts[symbol] < d_total &&
               !is_wanted(symbol, (before + d_counts[symbol]) * unit)) {
            before += d_counts[symbol++];
        }
        const bool is_last = before + d_counts[symbol] == d_total;
        d_width = is_last ? d_width - before * unit : d_counts[symbol] * unit;
        --d_counts[symbol];
        --d_total;
        return {static_cast<uint8_t>(symbol), before * unit};
    }

    bool moves_on()
    {
        const bool is_narrow = d_width < least_width;
        d_width <<= is_narrow ? 8 : 0;
        return is_narrow;
    }

private:
    distribution_matcher::composition d_counts;
    size_t d_total;
    uint64_t d_width = full_width;
};

// Adds to the byte before `end`, most significant byte first.
void add_with_carry(std::vector<uint8_t>& bytes, size_t end, unsigned amount)
{
    while (amount != 0 && end-- > 0) {
        amount += bytes[end];
        bytes[end] = static_cast<uint8_t>(amount);
        amount >>= 8;
    }
}

} // namespace

size_t distribution_matcher::capacity(const composition& counts)
{
    double bits = 0;
    uint32_t placed = 0;
    for (const uint32_t count : counts) {
        for (uint32_t own = 1; own <= count; ++own) {
            bits += std::log2(static_cast<double>(++placed) / own);
        }
    }
    return static_cast<size_t>(std::max(bits - rounding_bits, 0.0));
}

distribution_matcher::distribution_matcher(composition counts, size_t bits)
    : d_counts(std::move(counts)), d_length(sum_of(d_counts)), d_bits(bits)
{
    if (d_length < 1 || d_length > max_length || d_counts.size() > max_symbols) {
        refuse("a matcher's sequence has 1 to ", max_length, " symbols of up to ", max_symbols,
               " kinds");
    }
    if (bits > capacity(d_counts)) {
        refuse("this composition carries ", capacity(d_counts), " bits, not ", bits);
    }
}

void distribution_matcher::match(const uint8_t* bits, uint8_t* symbols) const
{
    std::vector<uint8_t> bytes((d_bits + 7) / 8);
    pack_bits(bits, d_bits, bytes.data());
    size_t read = 0;
    uint64_t place = 0; // of the fraction, from the interval's start
    const auto shift_in_byte = [&] {
        place = place << 8 | (read < bytes.size() ? bytes[read] : 0);
        ++read;
    };
    while (read < window_bits / 8) {
        shift_in_byte();
    }
    remaining_symbols left(d_counts);
    for (size_t i = 0; i < d_length; ++i) {
        const auto [symbol, start] = left.take([&](size_t, uint64_t end) { return place < end; });
        symbols[i] = symbol;
        place -= start;
        while (left.moves_on()) {
            shift_in_byte();
        }
    }
}

bool distribution_matcher::unmatch(const uint8_t* symbols, uint8_t* bits) const
{
    std::vector<uint8_t> bytes; // of the interval's start
    bytes.reserve(d_bits / 8 + 16);
    uint64_t window = 0;
    const auto shift_out_byte = [&] {
        bytes.push_back(0);
        add_with_carry(bytes, bytes.size(), window >> (window_bits - 8));
        window = (window << 8) % full_width;
    };
    bool fits = true;
    remaining_symbols left(d_counts);
    for (size_t i = 0; i < d_length; ++i) {
        const auto [symbol, start] = left.take(
            [&](size_t offered, uint64_t) { return offered >= symbols[i] && left.has(offered); });
        fits = fits && symbol == symbols[i];
        window += start;
        while (left.moves_on()) {
            shift_out_byte();
        }
    }
    for (int byte = 0; byte < window_bits / 8; ++byte) {
        shift_out_byte();
    }

    // The fraction is the start, rounded up to d_bits bits.
    const size_t last = d_bits / 8;
    const unsigned step = 256 >> d_bits % 8;
    if (bytes[last] % step != 0 || std::any_of(&bytes[last] + 1, bytes.data() + bytes.size(),
                                               [](uint8_t byte) { return byte != 0; })) {
        add_with_carry(bytes, last + 1, step);
    }
    unpack_bits(bytes.data(), d_bits, bits);
    return fits;
}

} // namespace gr::voronoi
