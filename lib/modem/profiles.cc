// SPDX-License-Identifier: GPL-3.0-or-later
// The named profiles, and the one place that knows which waveform a profile has.
#include "modem/ofdm/ofdm.h"
#include "modem/single_carrier/single_carrier.h"
#include "text.h"

namespace gr::voronoi {
namespace {

constexpr double least_bandwidth_hz = 1;
constexpr double most_bandwidth_hz = 1e11;
constexpr double most_delay_s = 1;
constexpr double most_doppler_hz = 1e6;
constexpr const char* own_example = "delay=20e-6,doppler=10";

struct named_profile {
    const char* name;
    profile::signal sends;
    std::optional<double> bandwidth_hz;
    double delay_s;
    double doppler_hz;
    bool has_own_band;
    bool fades;
};

constexpr named_profile table[] = {
    {"direct", profile::signal::narrow_carrier, {}, 0, 0, false, false},
    {"low-peak", profile::signal::soft_carrier, {}, 0, 0, false, false},
    {"multipath", profile::signal::ofdm, 1.25e6, 5e-6, 100, false, true},
    // On a steady path the radios' filters make the delay, and their oscillators the shift.
    {"ssb", profile::signal::ofdm, 2400, 1e-3, 0.25, true, false},
    // A Gaussian spread of 1 Hz is about as wide as a moving receiver's shift of 0.8 Hz.
    {"hf", profile::signal::ofdm, 2400, 3e-3, 0.8, true, true},
    {"fm", profile::signal::ofdm, 2700, 1e-3, 0.25, true, false},
};

const named_profile& row_of(const std::string& name)
{
    for (const named_profile& row : table) {
        if (row.name == name) {
            return row;
        }
    }
    refuse("there is no profile '", name.substr(0, 40), "': take one of ", join(profile_names()),
           ", or describe the path as in ", own_example);
}

} // namespace

std::vector<std::string> profile_names()
{
    std::vector<std::string> names;
    for (const named_profile& row : table) {
        names.emplace_back(row.name);
    }
    return names;
}

profile::profile(const std::string& given_name,
                 std::optional<double> bandwidth,
                 std::optional<double> delay,
                 std::optional<double> doppler)
    : name(given_name), bandwidth_hz(bandwidth)
{
    if (name == "own" && !(delay && doppler)) {
        refuse("your own profile needs both numbers, as in ", own_example);
    }
    const named_profile row =
        name == "own" ? named_profile{"own", signal::ofdm, {}, *delay, *doppler, false, true}
                      : row_of(name);
    sends = row.sends;
    delay_s = row.delay_s;
    doppler_hz = row.doppler_hz;
    usual_bandwidth_hz = row.bandwidth_hz;
    has_own_band = row.has_own_band;
    fades = row.fades;
    if (bandwidth && !(*bandwidth >= least_bandwidth_hz && *bandwidth <= most_bandwidth_hz)) {
        refuse("the bandwidth must be from 1 Hz to 100 GHz, not ", *bandwidth, " Hz");
    }
    if (!(delay_s >= 0 && delay_s <= most_delay_s)) {
        refuse("the delay must be from 0 to ", most_delay_s, " s, not ", delay_s);
    }
    if (!(doppler_hz >= 0 && doppler_hz <= most_doppler_hz)) {
        refuse("the Doppler spread must be from 0 to 1 MHz, not ", doppler_hz, " Hz");
    }
    if (delay.value_or(delay_s) != delay_s || doppler.value_or(doppler_hz) != doppler_hz) {
        refuse(name, " has its own delay and Doppler spread: give no name");
    }
}

modem::waveform::sptr modem::make_waveform(const profile& path, double sps)
{
    if (path.sends == profile::signal::ofdm) {
        return ofdm_waveform(path, sps);
    }
    const bool is_narrow = path.sends == profile::signal::narrow_carrier;
    return single_carrier(is_narrow ? narrow_format : carrier_format(), sps);
}

} // namespace gr::voronoi
