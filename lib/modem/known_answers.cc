// SPDX-License-Identifier: GPL-3.0-or-later
// What the modem's kernels must give on any instruction set.
#include "simd/known_answers.h"

#include "modem/dsp/filter_bank.h"
#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/square_matrix.h"
#include "modem/single_carrier/estimators/preamble_search.h"

#include <cmath>
#include <numeric>

namespace gr::voronoi::modem {
namespace {

std::vector<sample> probe_samples(size_t count)
{
    const auto parts = probe_values<float>(2 * count, 1);
    std::vector<sample> samples(count);
    copy_finite(reinterpret_cast<const sample*>(parts.data()), count, samples.data());
    return samples;
}

double digest_of(const std::vector<sample>& samples)
{
    return digest(parts_of(samples.data()), 2 * samples.size());
}

double filtered()
{
    auto samples = probe_samples(701);
    normalize(samples);
    auto turned = samples;
    turn(samples.data(), samples.size(), 1, 0, turned.data());
    const double miss =
        std::abs(inner_product(samples.data(), turned.data(), 701) - std::polar(701.0, 1.0));
    turn(samples.data(), samples.size(), 1, 0.3, samples.data());
    add_scaled(probe_samples(701).data(), samples.size(), {0.3F, -0.4F}, samples.data());
    const filter_bank bank(4, 16, [](size_t phase, size_t tap) {
        return std::cos(static_cast<double>(phase + 3 * tap * tap)) / 4;
    });
    std::vector<sample> out(301);
    correlate(samples.data(), samples.data(), 9, out.size(), out.data());
    double sum = digest_of(out) + miss;
    for (const double step : {0.5, 1.0, 1.3, 2.001}) {
        bank.run(samples, 0.1234, step, out.size(), out.data());
        sum += digest_of(out);
    }
    return sum;
}

// The sum of a matrix times its inverse, which is its size.
double inverted()
{
    const auto parts = probe_values<double>(80 * square_side, 1);
    std::vector<short_column> columns(40);
    for (size_t i = 0; i < parts.size(); ++i) {
        columns[i % 40].parts[i / 40] = parts[i];
    }
    const square_matrix values = times_adjoint(columns.data(), columns.data(), columns.size());
    const square_matrix unit =
        times_adjoint(values.data(), inverse_of(values, square_side).data(), square_side);
    const std::vector<std::complex<double>> ones(square_side, 1);
    const short_column sums = weighted_sum(unit.data(), ones.data(), square_side);
    return std::accumulate(sums.parts.begin(), sums.parts.end(), 0.0);
}

double found_preamble()
{
    auto samples = probe_samples(search_points);
    for (size_t i = 0; i < preamble_symbols; ++i) {
        samples[602 + 2 * i] += 8.0F * preamble()[i];
    }
    const auto match = find_preamble(samples.data());
    return match ? match->time + std::sqrt(match->strength) / 10 : NAN;
}

[[maybe_unused]] const bool are_required = require_answers({
    {"the modem's filters", filtered, 9.329, 0.01},
    {"the modem's matrices", inverted, square_side, 1e-6},
    {"the search for frames", found_preamble, 313.6, 0.1},
});

} // namespace
} // namespace gr::voronoi::modem
