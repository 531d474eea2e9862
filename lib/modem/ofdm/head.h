// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/chirp_search.h"
#include "modem/ofdm/front_end.h"

namespace gr::voronoi::modem::ofdm {

// What the symbols behind a pair of chirps tell.
struct head {
    // A header is read in stages, each named by its longest length, so that a short frame does not
    // wait for the samples of a long head.
    static constexpr size_t first_stage = head_kind::first_weak - 1;

    // Time zero is the start of the chirps. The length `likely` is tried first.
    head(const receiver_setup& setup,
         const stretch& input,
         const chirp_pair& found,
         size_t stage,
         size_t likely);

    // The time from there that it reads.
    static size_t most_length(const numerology& sizes, size_t stage);

    // Where its frame begins, counted from its own chirps.
    double frame_start(const layout& frame) const
    {
        return kind.is_closing ? -static_cast<double>(frame.payload_end()) : 0;
    }

    chirp_pair chirps;
    double frequency; // as that of `input`, and better
    double noise = 1; // over the signal, on a carrier
    std::optional<frame_header> header;
    head_kind kind{};
};

// In the band, from the noise over the signal on a carrier.
double snr_db_in_band(const numerology& sizes, double noise);

} // namespace gr::voronoi::modem::ofdm
