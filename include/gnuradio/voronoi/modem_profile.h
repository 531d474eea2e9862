// SPDX-License-Identifier: GPL-3.0-or-later
// The kind of path that the modem's signal is made for. docs/profiles.md explains them.
#pragma once

#include <gnuradio/voronoi/api.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::voronoi {

/*!
 * Every signal fills a bandwidth. `sps` is the sample rate over it, an SNR is that in it, offsets
 * are multiples of it, and times count periods of 1 / bandwidth, which are called symbols.
 */
struct VORONOI_API profile {
    enum class signal { narrow_carrier, soft_carrier, ofdm };

    //! One of profile_names(), or "own" with the two numbers. It refuses what is out of range.
    explicit profile(const std::string& given_name,
                     std::optional<double> bandwidth = {},
                     std::optional<double> delay = {},
                     std::optional<double> doppler = {});

    std::string name;
    std::optional<double> bandwidth_hz;
    signal sends = signal::ofdm;
    double delay_s = 0; //!< from the first path to the last
    double doppler_hz = 0;
    std::optional<double> usual_bandwidth_hz;
    //! That is a voice radio's, so it does not follow from a sample rate.
    bool has_own_band = false;
    bool fades = false;
};

//! The default comes first.
VORONOI_API std::vector<std::string> profile_names();

//! A signal that a receiver listens for.
struct tuning {
    static constexpr double most_sps = 4096;

    profile path;
    double sps = 2;
    double shift = 0; //!< how far above the centre it lies
};

//! For a receiver that also searches the whole band for a signal of which it was not told.
struct band_search {
    //! It serves only to give that signal a name and a bandwidth.
    std::optional<double> sample_rate;
    //! Only a signal that overlaps the first tuning will do, since others may be on the air.
    bool stays_near = false;
};

} // namespace gr::voronoi
