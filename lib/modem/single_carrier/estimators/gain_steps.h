// SPDX-License-Identifier: GPL-3.0-or-later
// Jumps of the gain inside a frame, as an AGC makes them.
//
// The pilots show a jump best at a high SNR, and the payload's power at a low one, so both are
// used. The power then places it: a jump of 3 dB to within about 6 symbols.
#pragma once

#include "modem/single_carrier/estimators/gain_tracker.h"

namespace gr::voronoi::modem {

// The first position after each jump, in order. `received` has the known symbols and `symbols` all
// of them, with the gain still on, and `noise` is that of the known symbols over the signal.
std::vector<double> find_gain_steps(const training& frame,
                                    const std::vector<sample>& received,
                                    const std::vector<sample>& symbols,
                                    double noise);

} // namespace gr::voronoi::modem
