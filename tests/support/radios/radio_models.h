// SPDX-License-Identifier: GPL-3.0-or-later
// The habits of the simulated radios, after their drivers' source. Sizes are in samples.
#pragma once

#include <SoapySDR/Types.hpp>

#include <stdexcept>

namespace simulated {

struct gain_stage {
    std::string name;
    SoapySDR::Range range;
    double at_start;
};

enum class rates {
    divided,     // it lists a range, and takes the nearest fraction of its clock above
    echoed,      // it lists a few, and takes any
    reclocked,   // it lists fractions of its clock, and changes that clock for another rate
    listed_only, // it warns of any other, and keeps the rate that it had
};

struct model {
    std::string key = "loopback";
    size_t block = 1020;
    size_t queue = 1 << 20;    // 0 if it cannot transmit
    bool whole_blocks = false; // a block is not sent until it is full
    bool waits = true;         // for room for a whole write, or else it takes what fits
    bool full_duplex = true;

    rates rate_rule = rates::divided;
    SoapySDR::RangeList rate_list{{1e5, 2e7}};
    SoapySDR::RangeList filters;
    double filter_at_start = 0;
    std::vector<gain_stage> tx_stages{{"PGA", {0, 60}, 0}};
    std::vector<gain_stage> rx_stages{{"PGA", {0, 60}, 0}};
    bool stages_reduce = false;
    bool corrects_whole_ppm = false; // through the tuning component CORR
    bool has_dc_removal = false;
    bool dc_removal_at_start = false;

    bool has_status = true;
    double status_seconds = 0;
    bool overflows_only_in_status = false;
    bool fails_to_calibrate = false;
    bool failed_write_gives_3 = false;
};

inline SoapySDR::RangeList points(const std::vector<double>& values)
{
    SoapySDR::RangeList ranges;
    for (const double value : values) {
        ranges.emplace_back(value, value);
    }
    return ranges;
}

inline SoapySDR::RangeList whole_megahertz(int most)
{
    SoapySDR::RangeList ranges;
    for (int count = 1; count <= most; ++count) {
        ranges.emplace_back(count * 1e6, count * 1e6);
    }
    return ranges;
}

inline model model_named(const std::string& name)
{
    model radio;
    if (name.empty()) {
        radio.waits = false;
    } else if (name == "pluto") {
        radio.key = "PlutoSDR";
        radio.block = 4096;
        radio.queue = 4 * radio.block;
        radio.whole_blocks = radio.failed_write_gives_3 = true;
        radio.has_status = false;
        radio.filters = whole_megahertz(10);
        radio.filter_at_start = 18e6;
        radio.tx_stages = {{"PGA", {0, 89}, 85}}; // as the last program left it
        radio.rx_stages = {{"PGA", {0, 73}, 0}};
    } else if (name == "lime") {
        radio.key = "FX3";
        radio.block = 2040;
        radio.queue = 1 << 22;
        radio.fails_to_calibrate = radio.overflows_only_in_status = true;
        radio.has_dc_removal = radio.dc_removal_at_start = true;
        radio.filters = {{5e6, 40e6}, {50e6, 130e6}};
        radio.tx_stages = {{"PAD", {0, 52}, 0}, {"IAMP", {-12, 12}, 0}};
        radio.rx_stages = {{"TIA", {0, 12}, 0}, {"LNA", {0, 30}, 0}, {"PGA", {-12, 19}, 0}};
    } else if (name == "bladerf") {
        radio.key = "bladeRF";
        radio.block = 4096;
        radio.queue = 32 * radio.block;
        radio.whole_blocks = true;
        radio.status_seconds = 0.002; // two round trips over a busy USB
        radio.filters = {{2e5, 56e6}};
        radio.filter_at_start = 18e6;
        radio.tx_stages = {{"dsa", {-89, 0}, -10}};
        radio.rx_stages = {{"full", {-4, 71}, 0}};
    } else if (name == "b200") {
        radio.key = "b200";
        radio.block = 2040;
        radio.queue = 16 * radio.block;
        radio.rate_rule = rates::reclocked;
        radio.has_dc_removal = radio.dc_removal_at_start = true;
        radio.filters = {{2e5, 56e6}};
        radio.filter_at_start = 56e6;
    } else if (name == "sdrplay") {
        radio.key = "SDRplay";
        radio.block = 65536;
        radio.queue = 0;
        radio.rate_rule = rates::listed_only;
        radio.rate_list = points({2.5e5, 5e5, 1e6, 2e6, 3e6, 4e6});
        radio.filters = points({2e5, 3e5, 6e5, 1.536e6, 5e6});
        radio.rx_stages = {{"IFGR", {20, 59}, 50}, {"RFGR", {0, 9}, 0}};
        radio.stages_reduce = radio.corrects_whole_ppm = radio.has_dc_removal = true;
        radio.has_status = false;
    } else if (name == "hackrf") {
        radio.key = "HackRF";
        radio.block = 131072;
        radio.queue = 15 * radio.block;
        radio.whole_blocks = true;
        radio.full_duplex = false;
        radio.rate_rule = rates::echoed;
        radio.rate_list = whole_megahertz(20);
        radio.filters = points({1.75e6, 2.5e6, 3.5e6, 5e6, 10e6, 20e6});
        radio.tx_stages = {{"VGA", {0, 47}, 0}, {"AMP", {0, 14}, 0}};
        radio.rx_stages = {{"LNA", {0, 40}, 16}, {"AMP", {0, 14}, 0}, {"VGA", {0, 62}, 16}};
    } else {
        throw std::runtime_error("no model " + name);
    }
    return radio;
}

} // namespace simulated
