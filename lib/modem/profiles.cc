// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/modem_profile.h>

#include "text.h"

namespace gr::voronoi {
namespace {

constexpr double least_bandwidth_hz = 1;
constexpr double most_bandwidth_hz = 1e11;
constexpr double most_delay_s = 1;
constexpr double most_doppler_hz = 1e6;

double checked_bandwidth(double hertz)
{
    if (!(hertz >= least_bandwidth_hz && hertz <= most_bandwidth_hz)) {
        refuse("the bandwidth must be from 1 Hz to 100 GHz, not ", hertz, " Hz");
    }
    return hertz;
}

} // namespace

const std::vector<profile>& named_profiles()
{
    static const std::vector<profile> table{
        // name, bandwidth, delay, Doppler, is OFDM, has its own band
        {"direct", 0, 0, 0, false, false},
        {"multipath", 1.25e6, 5e-6, 100, true, false},
        {"ssb", 2400, 0, 0, false, true},
        // A Gaussian spread of 1 Hz is about as wide as a moving receiver's shift of 0.8 Hz.
        {"hf", 2400, 3e-3, 0.8, true, true},
        {"fm", 2700, 0, 0, false, true},
    };
    return table;
}

profile named_profile(const std::string& name, std::optional<double> bandwidth_hz)
{
    std::vector<std::string> names;
    for (profile path : named_profiles()) {
        if (path.name == name) {
            path.bandwidth_hz = bandwidth_hz ? checked_bandwidth(*bandwidth_hz) : path.bandwidth_hz;
            return path;
        }
        names.push_back(path.name);
    }
    refuse("there is no profile '", name, "': take one of ", join(names),
           ", or describe the path as in delay=20e-6,doppler=10");
}

profile own_profile(double delay_s, double doppler_hz, double bandwidth_hz)
{
    return checked_profile({"own", bandwidth_hz, delay_s, doppler_hz, true, false});
}

const profile& checked_profile(const profile& path)
{
    if (path.is_ofdm || path.bandwidth_hz != 0) {
        checked_bandwidth(path.bandwidth_hz);
    }
    if (!(path.delay_s >= 0 && path.delay_s <= most_delay_s)) {
        refuse("the delay must be from 0 to ", most_delay_s, " s, not ", path.delay_s);
    }
    if (!(path.doppler_hz >= 0 && path.doppler_hz <= most_doppler_hz)) {
        refuse("the Doppler spread must be from 0 to 1 MHz, not ", path.doppler_hz, " Hz");
    }
    return path;
}

} // namespace gr::voronoi
