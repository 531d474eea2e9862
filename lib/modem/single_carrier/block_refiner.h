// SPDX-License-Identifier: GPL-3.0-or-later
// A second look at one block, with its own symbols as pilots.
//
// Even before decoding, the grid shows through the noise. Each plane that has been decoded doubles
// the distance between the points that a symbol can be, and after one nearly all are as good as
// known.
#pragma once

#include "modem/single_carrier/estimators/distortion.h"
#include "modem/single_carrier/frame_recovery.h"
#include <gnuradio/voronoi/frame_decoder.h>

namespace gr::voronoi::modem {

class block_refiner
{
public:
    // For `count` payload symbols from `first`, whose grid has this spacing. `decoder` must be the
    // one that last tried them.
    block_refiner(const recovered_frame& frame,
                  size_t first,
                  size_t count,
                  double spacing,
                  frame_decoder& decoder);

    // Whether the bare grid would lower the phase's error by enough to matter.
    static bool grid_helps(const recovered_frame& frame, double spacing);

    // Undoes what compression the frame's known symbols show, and says if there was any.
    bool expand_peaks();

    // Each takes the number of planes that have been decoded.
    void retrack_phase(int planes);
    void move_steps(int planes);
    // Returns the power of what it took off. `frees_peaks` reaches further, but raises their noise.
    double undo_distortion(int planes, bool frees_peaks);

    // The block's symbols as they now are.
    std::vector<sample> payload() const { return payload_of(d_symbols); }

private:
    // True if there was any.
    bool take_off(distortion fit, const std::vector<sample>& received);

    std::vector<sample> payload_of(const std::vector<sample>& symbols) const;

    // The known symbols, the nearest points within the block, and `symbols` elsewhere.
    std::vector<sample> best_guess(const std::vector<sample>& symbols, int planes) const;

    const recovered_frame& d_frame;
    size_t d_first;
    size_t d_count;
    double d_spacing;
    frame_decoder& d_decoder;

    // The block and a margin on each side. Positions below count from its start.
    size_t d_start;
    std::vector<sample> d_symbols;
    std::vector<known_symbol> d_known;
    std::vector<double> d_breaks;
    distortion d_distortion;    // that has been taken off
    std::vector<float> d_phase; // that has been taken off each group of symbols
};

} // namespace gr::voronoi::modem
