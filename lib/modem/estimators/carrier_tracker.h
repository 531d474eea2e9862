// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/wire/frame_format.h"

// The channel's complex gain along a frame, from the known symbols on both sides of each instant.
//
// Each estimate is a mean whose weights fall exponentially with distance, which is the optimal
// smoother for a phase that walks at random. `received[i]` belongs to `known[i]`.
//
// It follows a residual offset of up to 0.002 rad a symbol, and phase changes down to the pilots'
// spacing.
namespace gr::voronoi::modem {

struct carrier_track {
    // Multiplying by these undoes the channel at each known symbol.
    std::vector<sample> correction;
    // The same, each found without its own symbol, so that what is left there is honest noise.
    std::vector<sample> held_out;
    double frequency = 0; // radians a symbol
};

// A fixed memory and a constant amplitude: quick, and safe while the timing is still rough.
carrier_track track_roughly(const std::vector<known_symbol>& known,
                            const std::vector<sample>& received);

// Phase and amplitude each get the memory that best predicts the symbols held out, so a clean
// oscillator is averaged over the whole frame and a noisy one is followed closely.
carrier_track track_closely(const std::vector<known_symbol>& known,
                            const std::vector<sample>& received);

// The power of what `track` leaves unexplained, for symbols of unit power.
double residual_power(const std::vector<known_symbol>& known,
                      const std::vector<sample>& received,
                      const carrier_track& track);

} // namespace gr::voronoi::modem
