// SPDX-License-Identifier: GPL-3.0-or-later
// The paper's (2) for any lattice: LLL reduction once, then Schnorr-Euchner enumeration.
#include "lattice/quantizer.h"
#include "lattice/triangular_basis.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

namespace gr::voronoi {
namespace {

using vector = std::array<double, max_dimension>;

double dot(const vector& a, const vector& b)
{
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void subtract(vector& target, double factor, const vector& row)
{
    for (size_t i = 0; i < max_dimension; ++i) {
        target[i] -= factor * row[i];
    }
}

class sphere_search : public quantizer
{
public:
    explicit sphere_search(const matrix& basis)
        : d_size(basis.size()), d_basis(d_size), d_orthogonal(d_size), d_along(d_size)
    {
        for (size_t i = 0; i < d_size; ++i) {
            std::copy(basis[i].begin(), basis[i].end(), d_basis[i].begin());
        }
        reduce_basis();
    }

    void closest(const double* x, size_t count, double* points) const override
    {
        for (size_t first = 0; first < count * d_size; first += d_size) {
            vector target{};
            std::copy_n(x + first, d_size, target.begin());
            std::copy_n(search(target).begin(), d_size, points + first);
        }
    }

    void wrap(const int32_t* u,
              const std::vector<double>& offset,
              size_t count,
              int32_t* z) const override
    {
        for (size_t first = 0; first < count * d_size; first += d_size) {
            vector target{};
            std::transform(u + first, u + first + d_size, offset.begin(), target.begin(),
                           std::minus<>());
            const vector point = search(target);
            for (size_t i = 0; i < d_size; ++i) {
                z[first + i] = u[first + i] - static_cast<int32_t>(point[i]);
            }
        }
    }

private:
    double coordinate(const vector& v, size_t j) const
    {
        return dot(v, d_orthogonal[j]) / d_norm[j];
    }

    // Shortens row k against the earlier rows and renews its Gram-Schmidt data.
    void orthogonalize(size_t k)
    {
        for (size_t j = k; j-- > 0;) {
            subtract(d_basis[k], std::nearbyint(coordinate(d_basis[k], j)), d_basis[j]);
        }
        d_orthogonal[k] = d_basis[k];
        for (size_t j = 0; j < k; ++j) {
            d_along[k][j] = coordinate(d_orthogonal[k], j);
            subtract(d_orthogonal[k], d_along[k][j], d_orthogonal[j]);
        }
        d_norm[k] = dot(d_orthogonal[k], d_orthogonal[k]);
    }

    void reduce_basis()
    {
        for (size_t k = 0; k < d_size;) {
            orthogonalize(k);
            if (k > 0 &&
                d_norm[k] < (0.99 - d_along[k][k - 1] * d_along[k][k - 1]) * d_norm[k - 1]) {
                std::swap(d_basis[k], d_basis[k - 1]);
                --k;
            } else {
                ++k;
            }
        }
    }

    struct progress {
        vector coefficients{};
        vector best{};
        double least = std::numeric_limits<double>::infinity();
    };

    // Tries the coefficients of row k in order of distance. `centre` is the rest of the target.
    void descend(size_t k, const vector& centre, double distance, progress& state) const
    {
        double coefficient = std::nearbyint(centre[k]);
        double step = centre[k] < coefficient ? -1 : 1;
        for (;;) {
            const double error = centre[k] - coefficient;
            const double total = distance + error * error * d_norm[k];
            if (total >= state.least) {
                return;
            }
            state.coefficients[k] = coefficient;
            if (k == 0) {
                state.best = state.coefficients;
                state.least = total;
                return;
            }
            vector rest;
            for (size_t j = 0; j < k; ++j) {
                rest[j] = centre[j] - coefficient * d_along[k][j];
            }
            descend(k - 1, rest, total, state);
            coefficient += step;
            step = -step - std::copysign(1.0, step);
        }
    }

    vector search(const vector& target) const
    {
        vector centre{};
        for (size_t j = 0; j < d_size; ++j) {
            centre[j] = coordinate(target, j);
        }
        progress state;
        descend(d_size - 1, centre, 0, state);
        vector point{};
        for (size_t k = 0; k < d_size; ++k) {
            subtract(point, -state.best[k], d_basis[k]);
        }
        return point;
    }

    size_t d_size;
    std::vector<vector> d_basis; // integers, held exactly
    std::vector<vector> d_orthogonal;
    std::vector<vector> d_along;
    vector d_norm{};
};

} // namespace

std::unique_ptr<quantizer> make_sphere_search(const matrix& basis)
{
    return std::make_unique<sphere_search>(basis);
}

} // namespace gr::voronoi
