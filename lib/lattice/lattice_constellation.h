// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lattice/quantizer.h"
#include "lattice/triangular_basis.h"

namespace gr::voronoi {

// The points of Z^n - a in the Voronoi region of a shaping lattice.
class lattice_constellation : public constellation
{
public:
    lattice_constellation(std::string name,
                          triangular_basis basis,
                          std::unique_ptr<quantizer> closest,
                          const std::vector<double>& offset);

    const triangular_basis& basis() const { return d_basis; }
    std::vector<double> best_offset(int starts) const;

    int max_planes() const override;
    matrix generator() const override { return d_basis.generator(); }
    void quantize(const double* x, size_t count, double* closest) const override;
    void encode(const int32_t* u, size_t count, int planes, int32_t* z) const override;
    void decode(const int32_t* z, size_t count, int planes, int32_t* u) const override;

private:
    triangular_basis d_basis;
    std::unique_ptr<quantizer> d_quantizer;
};

} // namespace gr::voronoi
