// SPDX-License-Identifier: GPL-3.0-or-later
// The paper's quantizer Q, (2).
// Carries symbols to a family's own scale and layout, and its closest points back.
#include "lattice/quantizer.h"
#include "lattice/triangular_basis.h"
#include "simd/transpose.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi {
namespace {

constexpr size_t tile = lattice_family::tile;

// Multiplies by R, if `turned`, and by `gain`.
template <class T>
void transform(T (*planes)[tile], size_t n, bool turned, T gain)
{
    for (size_t i = 0; i < n; i += 2) {
        for (size_t t = 0; t < tile; ++t) {
            const T first = planes[i][t] * gain;
            const T second = planes[i + 1][t] * gain;
            planes[i][t] = turned ? first + second : first;
            planes[i + 1][t] = turned ? first - second : second;
        }
    }
}

class family_quantizer : public quantizer
{
public:
    family_quantizer(const lattice_family& family, int turns)
        : d_family(family), d_dimension(family.generators()[0].size()), d_turns(turns)
    {
    }

    void closest(const double* x, size_t count, double* points) const override
    {
        const std::vector<double> origin(d_dimension);
        by_tiles(d_family.closest_double, x, origin, count, points,
                 [](double, double point) { return point; });
    }

    // In single precision, which is twice as fast. Where two lattice points are within rounding of
    // each other this may take the farther one, which has the same label.
    void wrap(const int32_t* u,
              const std::vector<double>& offset,
              size_t count,
              int32_t* z) const override
    {
        by_tiles(d_family.closest_float, u, offset, count, z,
                 [](int32_t label, float point) { return label - static_cast<int32_t>(point); });
    }

private:
    template <class T, class Value, class Result>
    void by_tiles(void (*kernel)(const T*, T*),
                  const Value* in,
                  const std::vector<double>& offset,
                  size_t count,
                  Value* out,
                  Result result) const
    {
        const size_t n = d_dimension;
        const bool turned = d_turns % 2 != 0;
        const T stretch = std::ldexp(T{1}, d_turns / 2);
        alignas(64) T x[max_dimension][tile] = {};
        alignas(64) T points[max_dimension][tile];
        T shifts[max_dimension * tile];
        T by_symbol[max_dimension * tile];
        for (size_t t = 0; t < tile; ++t) {
            std::copy(offset.begin(), offset.end(), shifts + t * n);
        }
        for (size_t first = 0; first < count; first += tile, in += tile * n, out += tile * n) {
            const size_t symbols = std::min(tile, count - first);
            for (size_t i = 0; i < symbols * n; ++i) {
                by_symbol[i] = static_cast<T>(in[i]) - shifts[i];
            }
            transpose(by_symbol, n, symbols, n, x[0], tile);
            transform(x, n, turned, (turned ? T{0.5} : T{1}) / stretch);
            kernel(x[0], points[0]);
            transform(points, n, turned, stretch);
            transpose(points[0], tile, n, symbols, by_symbol, n);
            std::transform(in, in + symbols * n, by_symbol, out, result);
        }
    }

    const lattice_family& d_family;
    size_t d_dimension;
    int d_turns;
};

} // namespace

matrix turned_generators(matrix rows, int turns)
{
    for (auto& row : rows) {
        for (size_t i = 0; i < row.size(); i += 2) {
            for (int turn = 0; turn < turns; ++turn) {
                std::tie(row[i], row[i + 1]) = std::pair(row[i] + row[i + 1], row[i] - row[i + 1]);
            }
        }
    }
    return rows;
}

std::unique_ptr<quantizer> make_family_quantizer(const lattice_family& family, int turns)
{
    return std::make_unique<family_quantizer>(family, turns);
}

} // namespace gr::voronoi
