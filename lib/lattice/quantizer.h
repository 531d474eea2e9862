// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/constellation.h>

namespace gr::voronoi {

// The closest points of a shaping lattice. Immutable.
class quantizer
{
public:
    virtual ~quantizer() = default;
    virtual void closest(const double* x, size_t count, double* points) const = 0;

    // z = u - Q(u - offset)
    virtual void
    wrap(const int32_t* u, const std::vector<double>& offset, size_t count, int32_t* z) const = 0;
};

// A lattice with a vectorized closest-point algorithm of its own.
struct lattice_family {
    // A kernel takes coordinate i of symbol t at [i * tile + t], aligned for any vector.
    static constexpr size_t tile = 64;

    const char* name;
    matrix (*generators)();
    void (*closest_float)(const float* x, float* points);
    void (*closest_double)(const double* x, double* points);
};

// Generators of the lattice of `rows` times R^turns, where R turns each pair of coordinates by 45
// degrees and stretches it by sqrt(2). R^2 doubles.
matrix turned_generators(matrix rows, int turns);
std::unique_ptr<quantizer> make_family_quantizer(const lattice_family& family, int turns);

// For any lattice.
std::unique_ptr<quantizer> make_sphere_search(const matrix& basis);

} // namespace gr::voronoi
