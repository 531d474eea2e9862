// SPDX-License-Identifier: GPL-3.0-or-later
// What is left of the receiver's DC offset, by least squares on the known symbols.
//
// Subtracting the frame's mean also subtracted the payload's own, and that error is only 45 dB
// down. With n known symbols the fit leaves 1 / n of the noise power, for a tone well below the
// signal.
#pragma once

#include "modem/estimators/carrier_tracker.h"

namespace gr::voronoi::modem {

// Once the carrier's offset has been shifted away, DC rotates by `step` radians a symbol.
struct dc_tone {
    double step;
    std::complex<double> amplitude;

    std::complex<double> at(size_t position) const
    {
        return amplitude * std::polar(1.0, step * static_cast<double>(position));
    }
};

// Fits the tone and takes it off `values`.
dc_tone remove_dc(const std::vector<known_symbol>& known,
                  std::vector<sample>& values,
                  const carrier_track& track,
                  double step);

} // namespace gr::voronoi::modem
