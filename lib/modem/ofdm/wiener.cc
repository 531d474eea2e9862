// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/wiener.h"

#include "modem/dsp/matrix_product.h"
#include "modem/dsp/statistics.h"

#include <Eigen/Cholesky>

namespace gr::voronoi::modem::ofdm {
namespace {

using wide = std::complex<double>;
using matrix = Eigen::MatrixXcd;
using Eigen::Index;

// The pilots that one estimate weighs. Twice as many gain under 0.1 dB.
constexpr size_t most_taps = 16;
constexpr size_t lines = 49;
constexpr int fitting_rounds = 10;
// So many runs of pilots tell a spectrum well enough.
constexpr size_t most_runs = 512;
// Beside the signal. It keeps the matrices far from singular.
constexpr double least_noise = 1e-6;

// E x[n + lag * step] conj(x[n]), for `count` lags from 0.
std::vector<wide> correlations(const spectrum_model& model, size_t step, size_t count)
{
    std::vector<wide> sums(count);
    for (size_t line = 0; line < model.powers.size(); ++line) {
        const wide turn =
            std::polar(1.0, 2 * pi * model.frequency_of(line) * static_cast<double>(step));
        wide term = model.powers[line];
        for (wide& sum : sums) {
            sum += term;
            term *= turn;
        }
    }
    return sums;
}

// Entry (i, j) is the correlation at the lag offset + i * row_step - j * column_step.
matrix by_lags(const std::vector<wide>& lags,
               Index rows,
               Index columns,
               Index offset,
               Index row_step,
               Index column_step)
{
    return matrix::NullaryExpr(rows, columns, [&](Index i, Index j) {
        const Index lag = offset + i * row_step - j * column_step;
        return lag < 0 ? std::conj(lags[-lag]) : lags[lag];
    });
}

// A run counts the less, the more noise it has.
matrix covariance_of(const cells& pilots, size_t taps, const std::vector<float>& levels)
{
    const size_t places = pilots.rows - taps + 1;
    const size_t count = std::min(places * pilots.columns, most_runs);
    Eigen::MatrixXcf runs(taps, count);
    double total = 0;
    for (size_t run = 0; run < count; ++run) {
        const size_t index = run * places * pilots.columns / count;
        const size_t first = index % places;
        const double weight = levels.empty() ? 1 : 1 / mean_of(levels, first, first + taps);
        runs.col(static_cast<Index>(run)) =
            Eigen::VectorXcf::Map(&pilots(first, index / places), static_cast<Index>(taps)) *
            static_cast<float>(weight);
        total += weight * weight;
    }
    const Eigen::MatrixXcf sum = runs * runs.adjoint().eval();
    return sum.cast<wide>() / total;
}

// The sum of each diagonal, from the main one down.
std::vector<wide> diagonal_sums(const matrix& values)
{
    std::vector<wide> sums(values.rows());
    for (Index lag = 0; lag < values.rows(); ++lag) {
        sums[lag] = values.diagonal(-lag).sum();
    }
    return sums;
}

// The quadratic form of a Hermitian matrix with these sums, along a line that turns by `turn`.
double along(const std::vector<wide>& sums, wide turn)
{
    wide rest;
    for (size_t lag = sums.size() - 1; lag > 0; --lag) {
        rest = (rest + sums[lag]) * std::conj(turn);
    }
    return sums[0].real() + 2 * rest.real();
}

} // namespace

double spectrum_model::power() const { return std::accumulate(powers.begin(), powers.end(), 0.0); }

spectrum_model flat_spectrum(double reach, double power, double noise)
{
    power = std::max(power, 1e-20);
    return {-reach, 2 * reach / (lines - 1), std::vector(lines, power / lines),
            std::max(noise, least_noise * power)};
}

// Each round multiplies a power by the ratio of what the pilots show along its line to what the
// model predicts there, both after whitening. The likelihood is greatest where all ratios are 1.
spectrum_model
fit_spectrum(const cells& pilots, size_t step, double reach, const std::vector<float>& levels)
{
    const auto taps = static_cast<Index>(std::min(most_taps, pilots.rows));
    const matrix seen = covariance_of(pilots, taps, levels);
    const double power = std::max(seen.trace().real() / static_cast<double>(taps), 1e-20);
    spectrum_model model = flat_spectrum(reach, power, power / 30);
    for (int round = 0; round < fitting_rounds; ++round) {
        auto lags = correlations(model, step, taps);
        lags[0] += model.noise;
        const matrix inverse =
            by_lags(lags, taps, taps, 0, 1, 1).llt().solve(matrix::Identity(taps, taps));
        const matrix half = inverse * seen;
        const auto shown = diagonal_sums(half * inverse);
        const auto predicted = diagonal_sums(inverse);
        const auto ratio = [](double above, double below) {
            return std::pow(std::clamp(above / below, 1e-2, 1e2), 0.9);
        };
        for (size_t line = 0; line < lines; ++line) {
            const wide turn =
                std::polar(1.0, 2 * pi * model.frequency_of(line) * static_cast<double>(step));
            model.powers[line] *= ratio(along(shown, turn), along(predicted, turn));
        }
        model.noise = std::max(model.noise * ratio(shown[0].real(), predicted[0].real()),
                               least_noise * power);
    }
    return model;
}

// A few pilots' worth of places share a window, and the weights stay until it or its noise moves.
interpolation interpolate(const cells& pilots,
                          size_t first,
                          size_t step,
                          size_t length,
                          const spectrum_model& model,
                          const std::vector<float>& levels)
{
    const size_t taps = std::min(most_taps, pilots.rows);
    const size_t run = 4 * step;
    const auto lags = correlations(model, 1, (taps + 2) * step + run);
    interpolation result{{length, pilots.columns}, std::vector<float>(length)};

    std::pair<Index, std::vector<float>> solved_for;
    small_matrix weights;
    Eigen::VectorXf errors;
    for (size_t place = 0; place < length; place += run) {
        const size_t middle = (place + run / 2 + step - 1 - first) / step;
        const size_t window = std::min(middle - std::min(middle, taps / 2), pilots.rows - taps);
        std::pair wanted(static_cast<Index>(place - first - window * step),
                         std::vector<float>(taps, 1));
        if (!levels.empty()) {
            std::copy_n(&levels[window], taps, wanted.second.begin());
        }
        const auto size = static_cast<Index>(taps);
        if (wanted != solved_for) {
            const auto stride = static_cast<Index>(step);
            matrix own = by_lags(lags, size, size, 0, stride, stride);
            own.diagonal() +=
                (model.noise * Eigen::VectorXf::Map(wanted.second.data(), size).cast<double>())
                    .cast<wide>();
            const matrix cross =
                by_lags(lags, size, static_cast<Index>(run), -wanted.first, stride, 1);
            const matrix solution = own.llt().solve(cross);
            weights = {Eigen::MatrixXcf(solution.adjoint().cast<sample>()).data(), run, taps};
            errors = (lags[0].real() -
                      solution.conjugate().cwiseProduct(cross).colwise().sum().real().array())
                         .max(0)
                         .transpose()
                         .cast<float>();
            solved_for = std::move(wanted);
        }
        const size_t count = std::min(run, length - place);
        weights.times({&pilots(window, 0), pilots.rows}, pilots.columns, count,
                      {&result.values(place, 0), length});
        std::copy_n(errors.data(), count, &result.errors[place]);
    }
    return result;
}

} // namespace gr::voronoi::modem::ofdm
