// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/least_squares.h"

#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"

namespace gr::voronoi::modem {
namespace {

// Less than this share of a regressor's energy is the rounding of single precision.
constexpr double least_new_share = 1e-7;
// The same for a difference of energies.
constexpr double least_scored_share = 1e-5;

std::complex<double> remove_part(const least_squares::column& unit, least_squares::column& values)
{
    const auto part = inner_product(unit.data(), values.data(), values.size());
    add_scaled(unit.data(), values.size(), -sample(part), values.data());
    return part;
}

} // namespace

double least_squares::residual_power() const
{
    return energy_of(d_residual.data(), d_residual.size()) / static_cast<double>(d_residual.size());
}

// The residual has nothing along the basis, so only the regressor's length needs that taken off.
double least_squares::gain_from(const column& regressor) const
{
    const size_t count = regressor.size();
    const double whole = energy_of(regressor.data(), count);
    double rest = whole;
    for (const column& unit : d_basis) {
        rest -= std::norm(inner_product(unit.data(), regressor.data(), count));
    }
    return rest > least_scored_share * whole + 1e-30
               ? std::norm(inner_product(regressor.data(), d_residual.data(), count)) / rest
               : 0;
}

size_t least_squares::add(column regressor)
{
    const double whole = energy_of(regressor.data(), regressor.size());
    std::vector<wide>& parts = d_parts.emplace_back();
    for (const column& unit : d_basis) {
        parts.push_back(remove_part(unit, regressor));
    }
    const double rest = energy_of(regressor.data(), regressor.size());
    const double length = rest > least_new_share * whole + 1e-30 ? std::sqrt(rest) : 0;
    const float scale = length > 0 ? static_cast<float>(1 / length) : 0;
    std::for_each_n(parts_of(regressor.data()), 2 * regressor.size(),
                    [scale](float& part) { part *= scale; });
    parts.emplace_back(length);
    d_explained.push_back(remove_part(regressor, d_residual));
    d_basis.push_back(std::move(regressor));
    return d_basis.size() - 1;
}

std::vector<sample> least_squares::coefficients() const
{
    std::vector<wide> solved = d_explained;
    for (size_t i = solved.size(); i-- > 0;) {
        solved[i] = d_parts[i][i] == 0.0 ? 0 : solved[i] / d_parts[i][i];
        for (size_t j = 0; j < i; ++j) {
            solved[j] -= d_parts[i][j] * solved[i];
        }
    }
    return {solved.begin(), solved.end()};
}

} // namespace gr::voronoi::modem
