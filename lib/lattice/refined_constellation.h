// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lattice/qam.h"

namespace gr::voronoi {

// A Voronoi constellation with more planes below it, which fill the cell of each of its points
// evenly. The result is a square QAM with plain labels, whose inner points are the likelier ones.
// Only the words of a shaping_code have that distribution, and so unit power.
class refined_constellation : public qam_constellation
{
public:
    // The LLRs sum over a whole row of points.
    static constexpr int max_width = 8;

    refined_constellation(const constellation::sptr& coarse, int planes);

    const constellation::sptr& coarse() const { return d_coarse; }

    // The Gray bits of each coordinate that tell the coarse point.
    int coarse_width() const { return d_coarse_width; }

    // From coarse labels to the coarse points' places in their rows, and back. Both work in place.
    void shape(int32_t* values, size_t count) const;
    void unshape(int32_t* values, size_t count) const;

    std::vector<std::vector<double>> prior() const override { return d_prior; }

private:
    void measure_prior(int planes);

    constellation::sptr d_coarse;
    int d_coarse_width;
    std::vector<int32_t> d_row_starts; // repeated over many symbols, so that loops vectorize
    std::vector<std::vector<double>> d_prior;
};

} // namespace gr::voronoi
