// SPDX-License-Identifier: GPL-3.0-or-later
#include "lattice/lattice_constellation.h"

#include "bits.h"
#include "split_mix.h"
#include "text.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::voronoi {
namespace {

constexpr int max_optimized_bits = 16;

// With no small integer relation among its entries, it puts no point on the region's boundary.
std::vector<double> generic_offset(size_t dimension, uint64_t seed)
{
    split_mix random(seed);
    std::vector<double> offset(dimension);
    std::generate(offset.begin(), offset.end(), [&] { return random.fraction() - 0.5; });
    return offset;
}

} // namespace

lattice_constellation::lattice_constellation(std::string name,
                                             triangular_basis basis,
                                             std::unique_ptr<quantizer> closest,
                                             const std::vector<double>& offset)
    : constellation(std::move(name), basis.box(), offset), d_basis(std::move(basis)),
      d_quantizer(std::move(closest))
{
    if (bits() == 0) {
        refuse("a determinant of 1 leaves a single point; it must be at least 2");
    }
    if (offset.empty()) {
        const bool is_small = bits() <= 12 && dimension() <= 8;
        d_offset = is_small ? best_offset(8) : generic_offset(dimension(), 0);
    }
    const auto is_moderate = [](double value) { return std::abs(value) <= 1024; };
    if (d_offset.size() != dimension() ||
        !std::all_of(d_offset.begin(), d_offset.end(), is_moderate)) {
        refuse("the offset must be ", dimension(), " numbers from -1024 to 1024");
    }
    measure_energy();
}

// Conway and Sloane's iteration: move the region to the centroid of its points until it rests.
std::vector<double> lattice_constellation::best_offset(int starts) const
{
    const size_t n = dimension();
    const auto labels = sample_labels(max_optimized_bits);
    const size_t count = labels.size() / n;
    const auto nudge = generic_offset(n, 0);
    std::vector<int32_t> z(labels.size());
    std::vector<double> best;
    double least = std::numeric_limits<double>::infinity();
    for (int start = 0; start < starts; ++start) {
        auto offset = generic_offset(n, start);
        for (int round = 0; round < 32; ++round) {
            d_quantizer->wrap(labels.data(), offset, count, z.data());
            std::vector<double> centroid(n);
            double energy = 0;
            for (size_t i = 0; i < z.size(); ++i) {
                const double x = z[i] - offset[i % n];
                centroid[i % n] += z[i] / static_cast<double>(count);
                energy += x * x;
            }
            if (energy < least) {
                least = energy;
                best = offset;
            }
            // A centroid is rational, and could put points on the boundary.
            for (size_t i = 0; i < n; ++i) {
                centroid[i] += nudge[i] / 1024;
            }
            if (centroid == offset) {
                break;
            }
            offset = centroid;
        }
    }
    return best;
}

int lattice_constellation::max_planes() const
{
    int64_t entries = 0;
    for (const auto& row : d_basis.generator()) {
        for (const int64_t entry : row) {
            entries |= entry;
        }
    }
    return trailing_zeros(entries);
}

void lattice_constellation::quantize(const double* x, size_t count, double* closest) const
{
    d_quantizer->closest(x, count, closest);
}

// The paper's g of Section III-A, whose results are the points (9).
void lattice_constellation::encode(const int32_t* u, size_t count, int /*planes*/, int32_t* z) const
{
    d_quantizer->wrap(u, d_offset, count, z);
}

// The paper's w of Section III-A, into the box (12).
void lattice_constellation::decode(const int32_t* z, size_t count, int /*planes*/, int32_t* u) const
{
    d_basis.reduce(z, count, u);
}

constellation::sptr make_lattice_constellation(const matrix& generator,
                                               const std::vector<double>& offset)
{
    triangular_basis basis(generator);
    auto search = make_sphere_search(basis.generator());
    return std::make_shared<lattice_constellation>("custom", std::move(basis), std::move(search),
                                                   offset);
}

std::vector<double> optimize_offset(const constellation& points, int starts)
{
    const auto* lattice = dynamic_cast<const lattice_constellation*>(&points);
    if (lattice == nullptr || points.bits() > max_optimized_bits) {
        refuse("the offset can be optimized for lattice constellations of up to ",
               max_optimized_bits, " bits, which ", points.name(), " is not");
    }
    if (starts < 1 || starts > 1000) {
        refuse("starts must be from 1 to 1000, not ", starts);
    }
    return lattice->best_offset(starts);
}

} // namespace gr::voronoi
