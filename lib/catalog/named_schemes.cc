// SPDX-License-Identifier: GPL-3.0-or-later
// What a scheme's name stands for.
#include <gnuradio/voronoi/catalog.h>

#include "catalog/ladder.h"
#include "catalog/reliable.h"
#include "scheme/shaping_code.h"
#include "text.h"

#include <algorithm>

namespace gr::voronoi {
namespace {

using code_list = std::vector<component_code::sptr>;

struct name_parts {
    std::string points;
    std::string kind;
    bool is_uncoded;
};

name_parts split_name(const std::string& name)
{
    std::vector<std::string> words;
    std::istringstream text(name + "-");
    for (std::string word; std::getline(text, word, '-');) {
        words.push_back(word);
    }
    const bool is_uncoded = words.size() == 4 && words[3] == "uncoded" && words[2] != "reliable" &&
                            words[2] != "fading";
    const auto kinds = scheme_kinds();
    const auto known = constellation_names();
    const auto in_family = [&](const auto& other) { return other.rfind(words[0] + "-", 0) == 0; };
    if ((words.size() != 3 && !is_uncoded) || std::none_of(known.begin(), known.end(), in_family) ||
        std::find(kinds.begin(), kinds.end(), words[2]) == kinds.end()) {
        refuse("there is no scheme '", name, "' (a name is CONSTELLATION-KIND, the kinds are ",
               join(kinds), ", and `gr-voronoi schemes` lists them)");
    }
    return {concat(words[0], "-", words[1]), words[2], is_uncoded};
}

labeling::sptr reliable_labels(const constellation::sptr& points, const scheme_choices& choices)
{
    if (choices.planes) {
        refuse("a reliable scheme chooses its own planes");
    }
    if (points->max_planes() < 2) {
        refuse(points->name(), " is too small for the two coded levels of a reliable scheme");
    }
    return plane_by_plane_labels(points);
}

// The paper's rates. With fewer uncoded bits to dilute its errors, the coded level must work at
// less noise, so it can have a higher rate.
const char* hybrid_rate(double bits_per_sample)
{
    constexpr std::pair<double, const char*> from_bits[] = {
        {11.5, "2/5"}, {9.5, "1/2"}, {8, "3/5"}, {6, "2/3"}};
    for (const auto& [least, rate] : from_bits) {
        if (bits_per_sample >= least) {
            return rate;
        }
    }
    return "3/4";
}

std::vector<std::string>
default_rates(const std::string& kind, const labeling& labels, const std::string& frame)
{
    const size_t n = labels.points()->dimension();
    const double bits_per_sample = 2.0 * labels.points()->bits() / static_cast<double>(n);
    const char* highest = frame == "short" ? "8/9" : "9/10";
    if (kind == "gray") {
        return {bits_per_sample <= 6 ? "8/9" : highest};
    }
    if (kind == "reliable") {
        return {"1/4", highest};
    }
    if (labels.planes() != 1) {
        refuse("with other planes than 1, give code_rates: one for each coded level");
    }
    if (kind == "hybrid") {
        return {hybrid_rate(bits_per_sample)};
    }
    if (n <= 4) {
        return {n == 2 ? "1/3" : "0", n == 2 ? "8/9" : "4/5"};
    }
    return {"0", "0", "4/5"};
}

code_list
dvbs2_codes(const std::string& kind, const labeling& labels, const scheme_choices& choices)
{
    const int iterations =
        choices.iterations.value_or(kind == "reliable" ? reliable_iterations : 50);
    code_list codes;
    for (const std::string& rate :
         choices.code_rates ? *choices.code_rates : default_rates(kind, labels, choices.frame)) {
        if (rate == "0" || rate == "1") {
            codes.push_back(rate == "0" ? frozen() : uncoded());
        } else {
            codes.push_back(dvbs2_code(rate, choices.frame, iterations, choices.numbers));
        }
    }
    return codes;
}

// A BCH code for the level above two LDPC-coded ones, where about one frame in 20 has an error.
//
// On a third plane such an error is one bit. Where the constellation has no third plane it flips
// several bits of the top level, which then needs a stronger code.
component_code::sptr third_level_code(const labeling::sptr& labels, const code_list& below)
{
    constexpr size_t max_bch_length = 65535;
    const size_t bits = scheme(labels, below).coded_bits(2);
    size_t words = 1;
    while (bits % words != 0 || bits / words > max_bch_length) {
        ++words;
    }
    return bch_code(bits / words, labels->is_top(2) ? 32 : 4);
}

constellation::sptr fading_points(const std::string& name, const scheme_choices& choices)
{
    const bool is_unshaped = name.rfind("qam", 0) == 0 || name.rfind("tdhq", 0) == 0;
    if (is_unshaped && !choices.planes) {
        return make_constellation(name, choices.points);
    }
    const auto planes = choices.planes.value_or(std::vector{1});
    if (planes.size() != 1 || planes[0] < 1 || planes[0] > 9) {
        refuse("the kind 'fading' takes one small number of planes, not (", join(planes), ")");
    }
    return make_constellation(concat(name, "+", planes[0]), choices.points);
}

// The strongest of DVB-S2's codes whose parity fits the low planes, and at most half of the bits.
component_code::sptr fading_code(const constellation& points, const scheme_choices& choices)
{
    if (choices.codes ? choices.codes->size() != 1
                      : choices.code_rates && choices.code_rates->size() != 1) {
        refuse("the kind 'fading' has one code over all bits, so give one");
    }
    if (choices.codes) {
        return choices.codes->front();
    }
    const auto with_rate = [&](const std::string& rate) {
        return dvbs2_code(rate, choices.frame, choices.iterations.value_or(reliable_iterations),
                          choices.numbers);
    };
    if (choices.code_rates) {
        return with_rate(choices.code_rates->front());
    }
    const size_t width = points.bits() / points.dimension();
    const size_t planes = choices.planes ? choices.planes->front() : 1;
    component_code::sptr code;
    for (const std::string& rate : dvbs2_rates(choices.frame)) {
        code = with_rate(rate);
        const size_t parity = code->length() - code->information_bits();
        if (parity * width <= planes * code->length() && 2 * parity <= code->length()) {
            break;
        }
    }
    return code;
}

scheme::sptr fading_scheme(const std::string& name, const scheme_choices& choices)
{
    const auto points = fading_points(name, choices);
    if (choices.shaping != shaping_goal::power) {
        refuse("peak shaping is for the other kinds of trellis schemes, not for the kind 'fading'");
    }
    const scheme_options options{true, choices.ball_radius2, choices.ball_default};
    const auto code =
        shaping_code(points, fading_code(*points, choices), options.min_frame_samples);
    return std::make_shared<scheme>(labeling::gray(points), code_list{code}, options);
}

} // namespace

scheme::sptr make_scheme(const std::string& name, const scheme_choices& choices)
{
    if (is_ladder_name(lower_case(name))) {
        return with_shaping(make_rung(lower_case(name), choices), choices.shaping);
    }
    const auto [points_name, kind, is_uncoded] = split_name(lower_case(name));
    if (int{choices.code_rates.has_value()} + int{choices.codes.has_value()} + int{is_uncoded} >
        1) {
        refuse("give only one of code_rates, codes and a name that ends in -uncoded");
    }
    if (kind == "fading") {
        return fading_scheme(points_name, choices);
    }
    const bool is_reliable = kind == "reliable";
    const auto points = make_constellation(points_name, choices.points);
    if (choices.shaping != points->shaping() && !points->shapes_whole_frames()) {
        refuse("peak shaping is for trellis schemes and rungs, not for ", points->name());
    }
    const auto labels = is_reliable ? reliable_labels(points, choices)
                                    : make_labeling(points, kind, choices.planes);
    code_list codes = choices.codes || is_uncoded ? choices.codes.value_or(code_list())
                                                  : dvbs2_codes(kind, *labels, choices);
    if (is_reliable && labels->levels() > 2 && codes.size() == 2) {
        codes.push_back(third_level_code(labels, codes));
    }
    const scheme_options options{is_reliable, choices.ball_radius2, choices.ball_default};
    return with_shaping(std::make_shared<scheme>(labels, codes, options), choices.shaping);
}

} // namespace gr::voronoi
