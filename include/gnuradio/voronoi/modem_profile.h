// SPDX-License-Identifier: GPL-3.0-or-later
// The kind of path that the modem's signal is made for. docs/profiles.md explains them.
#pragma once

#include <gnuradio/voronoi/api.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::voronoi {

/*!
 * Both ends must have the same. With one, `sps` is the sample rate over the bandwidth, an SNR is
 * that in the bandwidth, offsets are in bandwidths, and a symbol's time is 1 / bandwidth.
 */
struct profile {
    std::string name;
    double bandwidth_hz = 0; //!< 0 if it is not known, which only a single carrier allows
    double delay_s = 0;      //!< from the first path to the last
    double doppler_hz = 0;
    bool is_ofdm = false;
    //! Its usual bandwidth is that of a kind of radio, so it does not follow from a sample rate.
    bool has_own_band = false;
};

//! With their usual bandwidths.
VORONOI_API const std::vector<profile>& named_profiles();

VORONOI_API profile named_profile(const std::string& name, std::optional<double> bandwidth_hz = {});

//! An OFDM profile with the name "own".
VORONOI_API profile own_profile(double delay_s, double doppler_hz, double bandwidth_hz);

//! Refuses one whose numbers are out of range.
VORONOI_API const profile& checked_profile(const profile& path);

} // namespace gr::voronoi
