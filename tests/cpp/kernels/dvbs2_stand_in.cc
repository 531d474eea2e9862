// SPDX-License-Identifier: GPL-3.0-or-later
// In place of GNU Radio's encoder: random codes with the structure of DVB-S2's short frames.
#include "fec/dvbs2_encoder.h"
#include "split_mix.h"
#include <gnuradio/voronoi/code.h>

#include <algorithm>
#include <vector>

namespace gr::voronoi {

std::vector<std::string> dvbs2_rates(const std::string& /*frame*/)
{
    return {"1/3", "2/5", "3/5", "2/3", "4/5", "8/9"};
}

dvbs2_encoder make_dvbs2_encoder(const std::string& rate, const std::string& /*frame*/)
{
    constexpr size_t lift = 360;
    constexpr size_t all_groups = 45;
    const size_t groups =
        all_groups * std::stoul(rate) / std::stoul(rate.substr(rate.find('/') + 1));
    const size_t layers = all_groups - groups;

    // As in the standard, some layers meet a group twice.
    std::vector<std::vector<size_t>> first_checks(groups);
    split_mix random(groups);
    size_t edges = 0;
    for (size_t group = 0; group < groups; ++group) {
        for (size_t edge = 0; edge < (group < groups / 4 ? 8U : 3U); ++edge) {
            first_checks[group].push_back(edges++ % layers + layers * random.below(lift));
        }
        if (group % 8 == 0) {
            first_checks[group].push_back((first_checks[group][0] + 7 * layers) % (layers * lift));
        }
    }
    const auto encode = [=](const uint8_t* information, uint8_t* word) {
        uint8_t* parity = std::copy_n(information, groups * lift, word);
        std::fill_n(parity, layers * lift, 0);
        for (size_t bit = 0; bit < groups * lift; ++bit) {
            if (information[bit] != 0) {
                for (const size_t first : first_checks[bit / lift]) {
                    parity[(first + bit % lift * layers) % (layers * lift)] ^= 1;
                }
            }
        }
        for (size_t check = 1; check < layers * lift; ++check) {
            parity[check] ^= parity[check - 1];
        }
    };
    return {all_groups * lift, groups * lift, encode};
}

} // namespace gr::voronoi
