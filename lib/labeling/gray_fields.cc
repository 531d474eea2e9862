#include "labeling/gray_fields.h"

#include "bits.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::voronoi {
namespace {

bool all_single(const std::vector<int>& widths)
{
    return std::all_of(widths.begin(), widths.end(), [](int width) { return width == 1; });
}

// Fields of up to eight bits move as one word, except near the end, where it would overrun.
size_t symbols_by_words(const std::vector<int>& widths, size_t count)
{
    const auto symbol_bits = static_cast<size_t>(std::accumulate(widths.begin(), widths.end(), 0));
    const size_t tail = 1 + 8 / symbol_bits;
    return *std::max_element(widths.begin(), widths.end()) > 8 ? 0 : count - std::min(count, tail);
}

// Both conversions commute with padding a field on the right, once the padding is cut off again.
constexpr auto decoded_bytes = [] {
    std::array<uint8_t, 256> table{};
    for (uint32_t code = 0; code < 256; ++code) {
        table[code] = from_gray(code);
    }
    return table;
}();

constexpr auto encoded_words = [] {
    std::array<uint64_t, 256> table{};
    for (uint32_t value = 0; value < 256; ++value) {
        table[value] = ((to_gray(value) * bit_mirror) >> 7) & lowest_bits;
    }
    return table;
}();

} // namespace

void add_gray_fields(const std::vector<int>& widths,
                     int shift,
                     const uint8_t* __restrict bits,
                     size_t count,
                     int32_t* __restrict u)
{
    if (all_single(widths)) {
        const size_t values = count * widths.size();
        for (size_t i = 0; i < values; ++i) {
            u[i] += (bits[i] & 1) << shift;
        }
        return;
    }
    const size_t fast = symbols_by_words(widths, count);
    for (size_t symbol = 0; symbol < fast; ++symbol) {
        for (const int width : widths) {
            *u++ += decoded_bytes[pack_byte(bits)] >> (8 - width) << shift;
            bits += width;
        }
    }
    for (size_t symbol = fast; symbol < count; ++symbol) {
        for (const int width : widths) {
            *u++ += static_cast<int32_t>(from_gray(read_bits(bits, width)) << shift);
            bits += width;
        }
    }
}

void read_gray_fields(const std::vector<int>& widths,
                      int shift,
                      const int32_t* __restrict u,
                      size_t count,
                      uint8_t* __restrict bits)
{
    const size_t fast = symbols_by_words(widths, count);
    for (size_t symbol = 0; symbol < fast; ++symbol) {
        for (const int width : widths) {
            const auto padded = static_cast<uint8_t>(*u++ >> shift << (8 - width));
            std::memcpy(bits, &encoded_words[padded], 8);
            bits += width;
        }
    }
    for (size_t symbol = fast; symbol < count; ++symbol) {
        for (const int width : widths) {
            write_bits(to_gray(*u++ >> shift & ((1 << width) - 1)), width, bits);
            bits += width;
        }
    }
}

} // namespace gr::voronoi
