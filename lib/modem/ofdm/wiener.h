// SPDX-License-Identifier: GPL-3.0-or-later
// Interpolation between pilots, along time or along the band.
//
// Each column of a matrix is a row of pilots at even steps, and all columns have one spectrum. That
// is fitted to them by maximum likelihood, so the filter is as narrow as this frame's channel
// allows.
#pragma once

#include "modem/ofdm/cells.h"

namespace gr::voronoi::modem::ofdm {

// Lines at even steps, and white noise. Frequencies are in cycles for each place of the output.
struct spectrum_model {
    double frequency_of(size_t line) const { return lowest + static_cast<double>(line) * spacing; }
    double power() const;

    double lowest;
    double spacing;
    std::vector<double> powers;
    double noise;
};

// Its lines lie within `reach` of zero.
spectrum_model flat_spectrum(double reach, double power, double noise);

// Pilots are `step` places apart. Each row has the noise times its level, or else all have 1.
spectrum_model
fit_spectrum(const cells& pilots, size_t step, double reach, const std::vector<float>& levels = {});

struct interpolation {
    cells values;
    std::vector<float> errors; // the power that is expected of each row's
};

// The first pilot is at the place `first`, and the result has `length` rows.
interpolation interpolate(const cells& pilots,
                          size_t first,
                          size_t step,
                          size_t length,
                          const spectrum_model& model,
                          const std::vector<float>& levels = {});

} // namespace gr::voronoi::modem::ofdm
