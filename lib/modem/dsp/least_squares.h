// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample.h"

namespace gr::voronoi::modem {

// Explains a target by regressors that are chosen one at a time, through Gram-Schmidt.
class least_squares
{
public:
    using column = std::vector<sample>;

    explicit least_squares(column target) : d_residual(std::move(target)) {}

    const column& residual() const { return d_residual; }
    double residual_power() const;

    // The energy that this regressor would take off the residual.
    double gain_from(const column& regressor) const;

    // Returns its index among the coefficients. One that adds nothing new gets the coefficient 0.
    size_t add(column regressor);

    std::vector<sample> coefficients() const;

private:
    using wide = std::complex<double>;

    column d_residual;
    std::vector<column> d_basis;
    std::vector<std::vector<wide>> d_parts; // of each regressor, along the basis up to its own
    std::vector<wide> d_explained;
};

} // namespace gr::voronoi::modem
