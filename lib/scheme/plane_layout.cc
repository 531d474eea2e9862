// SPDX-License-Identifier: GPL-3.0-or-later
#include "scheme/plane_layout.h"

namespace gr::voronoi {
namespace {

// Calls visit(word, bit) for the first `count` bits of each word. Words take turns of 64 bits, so
// that each gets its share of every plane.
template <class Visit>
void in_turns(size_t words, size_t count, Visit visit)
{
    constexpr size_t turn = 64;
    for (size_t first = 0; first < count; first += turn) {
        for (size_t word = 0; word < words; ++word) {
            for (size_t bit = first; bit < std::min(first + turn, count); ++bit) {
                visit(word, bit);
            }
        }
    }
}

} // namespace

size_t count_sent_information(const component_code& code)
{
    const auto places = code.information_places();
    if (places.empty()) {
        refuse("the kind 'fading' needs a systematic code with parity bits, which ", code.name(),
               " is not");
    }
    return places.size() - std::count(places.begin(), places.end(), component_code::not_sent);
}

plane_layout::plane_layout(const component_code& code, size_t words, int width, int upper)
    : shuffle(words * code.length() / width)
{
    const size_t coordinates = shuffle.sources().size();
    // Each plane starts at another place, or a coordinate's bits would stand alike in their groups.
    const auto slot = [&](size_t plane, size_t filled) {
        return plane * coordinates + (filled + plane * (coordinates / 11 + 1)) % coordinates;
    };
    const size_t low = width - upper;
    std::vector<uint32_t> word_bit_at(width * coordinates);
    size_t low_bits = 0;
    const auto put_low = [&](size_t word_bit) {
        word_bit_at[slot(low - 1 - low_bits / coordinates, low_bits)] = word_bit;
        ++low_bits;
    };

    const auto places = code.information_places();
    const size_t surplus = words * count_sent_information(code) - upper * coordinates;
    std::vector<bool> is_information(code.length());
    std::vector<bool> is_upper(words * places.size());
    std::vector<uint32_t> information_at(upper * coordinates);
    size_t upper_bits = 0;
    in_turns(words, places.size(), [&](size_t word, size_t bit) {
        if (places[bit] == component_code::not_sent) {
            return;
        }
        is_information[places[bit]] = true;
        if (low_bits < surplus) {
            put_low(word * code.length() + places[bit]);
            return;
        }
        const size_t own = slot(low + upper_bits / coordinates, upper_bits);
        ++upper_bits;
        word_bit_at[own] = word * code.length() + places[bit];
        information_at[own - low * coordinates] = word * places.size() + bit;
        is_upper[word * places.size() + bit] = true;
    });
    in_turns(words, code.length(), [&](size_t word, size_t place) {
        if (!is_information[place]) {
            put_low(word * code.length() + place);
        }
    });
    word_bits = runs_of(word_bit_at);
    upper_information = runs_of(information_at);

    for (size_t first = 0; first < coordinates; first += tile_size) {
        for (size_t plane = 0; plane < static_cast<size_t>(width); ++plane) {
            const uint32_t* own = &word_bit_at[plane * coordinates + first];
            size_t next = first;
            for (const bit_run& run :
                 runs_of({own, own + std::min(tile_size, coordinates - first)})) {
                tiles.push_back({next, plane, run});
                next += run.count;
            }
        }
    }

    std::vector<uint32_t> others;
    for (uint32_t information = 0; information < is_upper.size(); ++information) {
        if (!is_upper[information]) {
            others.push_back(information);
        }
    }
    other_information = runs_of(others);
}

} // namespace gr::voronoi
