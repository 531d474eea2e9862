// SPDX-License-Identifier: GPL-3.0-or-later
#include "lattice/refined_constellation.h"

#include "text.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi {
namespace {

// Whether the shaping lattice has every multiple of `step` along each axis.
bool repeats_after(const constellation& points, int32_t step)
{
    constexpr size_t count = constellation::min_frame_symbols;
    std::vector<int32_t> z(count * points.dimension());
    for (size_t axis = 0; axis < points.dimension(); ++axis) {
        z[axis] = step;
        points.decode(z.data(), count, 0, z.data());
        if (std::any_of(z.begin(), z.end(), [](int32_t label) { return label != 0; })) {
            return false;
        }
    }
    return true;
}

// No point of a Voronoi region is farther out than half of such a step.
int width_of(const constellation& coarse)
{
    int width = 1;
    while (!repeats_after(coarse, 1 << width)) {
        ++width;
    }
    return width;
}

std::vector<int> square_parts(const constellation& coarse, int planes)
{
    if (!coarse.wraps()) {
        refuse(coarse.name(), " has no shaping, so it takes no planes below it");
    }
    const int most = refined_constellation::max_width - width_of(coarse);
    if (most < 1) {
        refuse(coarse.name(), " is too large for planes below it: a coordinate may have ",
               refined_constellation::max_width, " bits with them");
    }
    if (planes < 1 || planes > most) {
        refuse(coarse.name(), " takes 1 to ", most, " planes below it, not ", planes);
    }
    std::vector<int> parts(coarse.dimension() / 2, 2 * (width_of(coarse) + planes));
    return parts;
}

} // namespace

refined_constellation::refined_constellation(const constellation::sptr& coarse, int planes)
    : qam_constellation(concat(coarse->name(), "+", planes), square_parts(*coarse, planes)),
      d_coarse(coarse), d_coarse_width(width_of(*coarse))
{
    const double cell = 1 << planes;
    for (size_t i = 0; i < 128 * dimension(); ++i) {
        const double centre = coarse->offset()[i % dimension()];
        const double start = std::ceil(centre - (1 << (d_coarse_width - 1)));
        d_row_starts.push_back(static_cast<int32_t>(start));
        d_offset[i % dimension()] = cell * (centre - start) + (cell - 1) / 2;
    }
    d_energy =
        cell * cell * coarse->energy() + static_cast<double>(dimension()) * (cell * cell - 1) / 12;
    measure_prior(planes);
}

void refined_constellation::shape(int32_t* values, size_t count) const
{
    d_coarse->encode(values, count, 0, values);
    // A point on the region's boundary may wrap to the row's other end, which has the same label.
    const int32_t mask = (1 << d_coarse_width) - 1;
    const size_t size = count * dimension();
    for (size_t first = 0; first < size; first += d_row_starts.size()) {
        std::transform(values + first, values + std::min(first + d_row_starts.size(), size),
                       d_row_starts.begin(), values + first,
                       [mask](int32_t z, int32_t start) { return (z - start) & mask; });
    }
}

void refined_constellation::unshape(int32_t* values, size_t count) const
{
    const size_t size = count * dimension();
    for (size_t first = 0; first < size; first += d_row_starts.size()) {
        std::transform(values + first, values + std::min(first + d_row_starts.size(), size),
                       d_row_starts.begin(), values + first, std::plus<>());
    }
    d_coarse->decode(values, count, 0, values);
}

void refined_constellation::measure_prior(int planes)
{
    auto places = d_coarse->sample_labels(0);
    const size_t n = dimension();
    const size_t count = places.size() / n;
    shape(places.data(), count);
    // A place that the sample missed is rare, but may still be sent.
    constexpr double unseen = 0.5;
    const size_t row = size_t{1} << d_coarse_width;
    std::vector<double> counts(n * row, unseen);
    for (size_t first = 0; first < places.size(); first += n) {
        for (size_t axis = 0; axis < n; ++axis) {
            ++counts[axis * row + places[first + axis]];
        }
    }
    const double total = (static_cast<double>(count) + unseen * static_cast<double>(row)) *
                         static_cast<double>(1 << planes);
    d_prior.resize(n);
    for (size_t i = 0; i < counts.size() << planes; ++i) {
        d_prior[(i >> planes) / row].push_back(counts[i >> planes] / total);
    }
}

} // namespace gr::voronoi
