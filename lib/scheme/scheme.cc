// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/scheme.h>

#include "bits.h"
#include "text.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::voronoi {
namespace {

constexpr size_t max_frame_bits = size_t{1} << 24;
constexpr int max_ball_radius2 = 64;

} // namespace

double checked_snr_db(double snr_db)
{
    if (!(snr_db >= -50 && snr_db <= 200)) {
        refuse("the SNR must be a number from -50 to 200 dB, not ", snr_db);
    }
    return snr_db;
}

scheme::sptr with_shaping(const scheme::sptr& original, shaping_goal goal)
{
    const constellation& old = *required(original, "the scheme")->points();
    const auto points = old.shaping() == goal ? nullptr : old.shaped_for(goal);
    if (!points) {
        return original;
    }
    // The codes need the same noise on the grid, which is its energy over 1 + SNR.
    scheme_options options = original->options();
    if (auto& needed_db = options.needed_snr_db) {
        const double ratio = points->energy() / old.energy();
        needed_db = 10 * std::log10((1 + std::pow(10, *needed_db / 10)) * ratio - 1);
    }
    return std::make_shared<scheme>(original->labels()->moved_to(points), original->codes(),
                                    options);
}

scheme::scheme(labeling::sptr labels,
               std::vector<component_code::sptr> codes,
               scheme_options options)
    : d_labels(std::move(labels)), d_codes(std::move(codes)), d_options(options)
{
    if (d_codes.size() > required(d_labels, "the labeling")->levels()) {
        refuse("these labels have ", d_labels->levels(), " levels, but there are ", d_codes.size(),
               " codes");
    }
    d_codes.resize(d_labels->levels(), uncoded());
    for (const auto& code : d_codes) {
        required(code, "a level's code");
    }
    if (active_levels().empty()) {
        refuse("every level is frozen, so the scheme carries nothing");
    }
    if (!points()->prior().empty() && !(d_labels->planes() == 0 && d_codes[0]->lays_out_labels())) {
        refuse(points()->name(),
               " has its power only with the labels and the code of a scheme of the kind 'fading'");
    }
    const int radius2 = options.ball_radius2.value_or(1);
    if (radius2 < 1 || radius2 > max_ball_radius2) {
        refuse("ball_radius2 must be from 1 to ", max_ball_radius2, ", not ", radius2);
    }
    if (!(options.ball_default > radius2 && options.ball_default <= 1e6)) {
        refuse("ball_default must be above ball_radius2 and at most 1e6, not ",
               options.ball_default);
    }
    choose_frame();
}

void scheme::choose_frame()
{
    const auto lengthen = [&](size_t symbols) {
        if (symbols > max_frame_bits / points()->bits()) {
            refuse("whole codewords on every level would need a frame of more than ",
                   max_frame_bits, " bits; choose code lengths with larger common factors");
        }
        d_frame_symbols = symbols;
    };
    lengthen(1 + points()->dimension() % 2);
    for (size_t level = 0; level < d_codes.size(); ++level) {
        const size_t length = d_codes[level]->length();
        lengthen(std::lcm(d_frame_symbols, length / std::gcd<size_t, size_t>(
                                                        length, d_labels->level_bits()[level])));
    }
    lengthen(d_frame_symbols * (8 / std::gcd<size_t, size_t>(information_bits(), 8)));
    const size_t least = std::clamp<size_t>(d_options.min_frame_samples, 1, max_frame_bits);
    lengthen(d_frame_symbols * ((least + frame_samples() - 1) / frame_samples()));
    if (has_check() && information_bits() <= check_bits) {
        refuse("a frame of ", information_bits(), " information bits has no room for a check");
    }
    if (points()->shapes_whole_frames() && d_frame_symbols > constellation::max_frame_symbols) {
        refuse("a trellis shapes at most ", constellation::max_frame_symbols,
               " symbols, but these codes need ", d_frame_symbols);
    }
}

std::vector<size_t> scheme::active_levels() const
{
    std::vector<size_t> levels;
    for (size_t level = 0; level < d_codes.size(); ++level) {
        if (!d_codes[level]->is_frozen()) {
            levels.push_back(level);
        }
    }
    return levels;
}

bool scheme::is_interleaved(size_t level) const
{
    const component_code& code = *d_codes.at(level);
    return d_labels->planes() == 0 && !code.is_uncoded() && !code.lays_out_labels();
}

size_t scheme::block_symbols() const
{
    return points()->shapes_whole_frames() ? d_frame_symbols : 1 + points()->dimension() % 2;
}

size_t scheme::coded_bits(size_t level) const
{
    return d_frame_symbols * d_labels->level_bits().at(level);
}

size_t scheme::information_bits(size_t level) const
{
    const size_t words = coded_bits(level) / d_codes.at(level)->length();
    return words * d_codes[level]->information_bits();
}

size_t scheme::information_bits() const
{
    size_t total = 0;
    for (size_t level = 0; level < d_codes.size(); ++level) {
        total += information_bits(level);
    }
    return total;
}

size_t scheme::payload_bytes() const
{
    return (information_bits() - (has_check() ? check_bits : 0)) / 8;
}

// The paper's total rate, (36) and (42), less what a check takes.
double scheme::rate() const
{
    return 8.0 * static_cast<double>(payload_bytes()) / static_cast<double>(frame_samples());
}

void scheme::unpack_information(const uint8_t* bytes,
                                const std::vector<uint8_t*>& active_levels) const
{
    size_t first = 0;
    auto bits = active_levels.begin();
    for (const size_t level : this->active_levels()) {
        unpack_bits(bytes, information_bits(level), *bits++, first);
        first += information_bits(level);
    }
}

std::vector<uint8_t>
scheme::pack_information(const std::vector<const uint8_t*>& active_levels) const
{
    std::vector<uint8_t> bytes(information_bits() / 8);
    size_t first = 0;
    auto bits = active_levels.begin();
    for (const size_t level : this->active_levels()) {
        pack_bits(*bits++, information_bits(level), bytes.data(), first);
        first += information_bits(level);
    }
    return bytes;
}

bool scheme::pack_payload(const uint8_t* bits, uint8_t* payload) const
{
    std::vector<uint8_t> bytes = pack_information(split_levels(bits));
    std::copy_n(bytes.begin(), payload_bytes(), payload);
    const auto [size, is_good] = format(false).unwrap(bytes.data());
    return !has_check() || (is_good && size == payload_bytes());
}

} // namespace gr::voronoi
