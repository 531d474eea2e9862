// SPDX-License-Identifier: GPL-3.0-or-later
// The sizes that follow from a profile and its bandwidth. Part of the wire format.
#pragma once

#include <gnuradio/voronoi/modem_profile.h>

#include <cstddef>

namespace gr::voronoi::modem::ofdm {

// Both ends work at this many samples for each hertz of the bandwidth, and all times here count
// those. It leaves room for the carrier's offset, and shows the peaks between the samples.
constexpr double own_sps = 1.5;

struct numerology {
    explicit numerology(const profile& path);

    size_t symbol() const { return prefix + size; }

    // Of a carrier, which count from the lowest. It may be negative.
    ptrdiff_t bin_of(size_t carrier) const
    {
        return static_cast<ptrdiff_t>(carrier - carriers / 2);
    }

    double frequency_of(size_t carrier) const // in cycles a sample
    {
        return static_cast<double>(bin_of(carrier)) / static_cast<double>(size);
    }

    // The carriers' share of the sample rate.
    double width() const { return static_cast<double>(carriers) / static_cast<double>(size); }

    double sample_rate;
    double doppler;   // the profile's, in cycles a sample
    double mistuning; // the most that its radios have, likewise; 0 if that depends on the band

    size_t size; // of the transform
    size_t prefix;
    size_t carriers;
    size_t chirp; // the length of each of the two that begin a head
    size_t guard; // the silence on each side of a frame, in which the filter rings out

    // The farthest apart that pilots still follow the profile's channel.
    size_t most_pilot_carriers;
    size_t most_pilot_symbols;

    bool fades; // no part of the format
};

} // namespace gr::voronoi::modem::ofdm
