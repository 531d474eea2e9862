// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/wiener.h"

#include "modem/dsp/matrix_product.h"
#include "modem/dsp/square_matrix.h"
#include "modem/dsp/statistics.h"

#include <cmath>
#include <optional>
#include <utility>

namespace gr::voronoi::modem::ofdm {
namespace {

using wide = std::complex<double>;

// The pilots that one estimate weighs. Twice as many gain under 0.1 dB.
constexpr size_t most_taps = square_side;
constexpr size_t lines = 49;
constexpr int fitting_rounds = 10;
// So many runs of pilots tell a spectrum well enough.
constexpr size_t most_runs = 512;
// Beside the signal. It keeps the matrices far from singular.
constexpr double least_noise = 1e-6;

// A column for each line, with its phasor at each lag.
using line_phasors = std::array<short_column, lines>;

// Each line's turn over `step` places.
std::array<wide, lines> turns_of(const spectrum_model& model, size_t step)
{
    const double unit = 2 * pi * static_cast<double>(step);
    const wide next = std::polar(1.0, unit * model.spacing);
    std::array<wide, lines> turns{std::polar(1.0, unit * model.lowest)};
    for (size_t line = 1; line < lines; ++line) {
        turns[line] = turns[line - 1] * next;
    }
    return turns;
}

line_phasors phasors_of(const spectrum_model& model, size_t step)
{
    const auto turns = turns_of(model, step);
    line_phasors phasors;
    for (size_t lag = 0; lag < most_taps; ++lag) {
        for (size_t line = 0; line < lines; ++line) {
            phasors[line].set(lag, lag > 0 ? phasors[line][lag - 1] * turns[line] : 1);
        }
    }
    return phasors;
}

// E x[n + lag] conj(x[n]), for at least `count` lags to each side of the middle.
std::vector<wide> correlations(const spectrum_model& model, size_t count)
{
    const line_phasors phasors = phasors_of(model, 1);
    const auto strides = turns_of(model, most_taps);
    std::vector<wide> terms(model.powers.begin(), model.powers.end());
    const size_t middle = count + most_taps;
    std::vector<wide> lags(2 * middle);
    for (size_t first = 0; first < count; first += most_taps) {
        const short_column sums = weighted_sum(phasors.data(), terms.data(), lines);
        for (size_t lag = 0; lag < most_taps; ++lag) {
            lags[middle + first + lag] = sums[lag];
            lags[middle - first - lag] = std::conj(sums[lag]);
        }
        std::transform(terms.begin(), terms.end(), strides.begin(), terms.begin(),
                       std::multiplies<>());
    }
    return lags;
}

// Entry (i, j) is lags[i * row_step - j * column_step], and what is beyond the sizes is zero.
square_matrix
by_lags(const wide* lags, size_t rows, size_t columns, size_t row_step, size_t column_step)
{
    square_matrix values{};
    for (size_t j = 0; j < columns; ++j, lags -= column_step) {
        for (size_t i = 0; i < rows; ++i) {
            values[j].set(i, lags[i * row_step]);
        }
    }
    return values;
}

// A run counts the less, the more noise it has.
square_matrix covariance_of(const cells& pilots, size_t taps, const std::vector<float>& levels)
{
    const size_t places = pilots.rows - taps + 1;
    const size_t count = std::min(places * pilots.columns, most_runs);
    std::vector<short_column> runs(count);
    double total = 0;
    for (size_t run = 0; run < count; ++run) {
        const size_t index = run * places * pilots.columns / count;
        const size_t first = index % places;
        const double weight = levels.empty() ? 1 : 1 / mean_of(levels, first, first + taps);
        const sample* own = &pilots(first, index / places);
        for (size_t tap = 0; tap < taps; ++tap) {
            runs[run].set(tap, wide(own[tap]) * weight);
        }
        total += weight * weight;
    }
    square_matrix sum = times_adjoint(runs.data(), runs.data(), count);
    for (short_column& column : sum) {
        const wide share = 1 / total;
        column = weighted_sum(&column, &share, 1);
    }
    return sum;
}

// The sum of each diagonal of a Hermitian matrix from the main one down, with that of its mirror.
short_column diagonal_sums(const square_matrix& values)
{
    short_column sums{};
    for (size_t lag = 0; lag < most_taps; ++lag) {
        wide sum;
        for (size_t j = 0; j + lag < most_taps; ++j) {
            sum += values[j][j + lag];
        }
        sums.set(lag, lag > 0 ? 2.0 * sum : sum);
    }
    return sums;
}

// The quadratic form of a matrix with these sums, along a line.
double along(const short_column& sums, const short_column& phasors)
{
    return std::transform_reduce(sums.parts.begin(), sums.parts.end(), phasors.parts.begin(), 0.0);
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
    const size_t taps = std::min(most_taps, pilots.rows);
    const square_matrix seen = covariance_of(pilots, taps, levels);
    const double power = std::max(diagonal_sums(seen)[0].real() / static_cast<double>(taps), 1e-20);
    spectrum_model model = flat_spectrum(reach, power, power / 30);
    const line_phasors phasors = phasors_of(model, step);
    for (int round = 0; round < fitting_rounds; ++round) {
        std::array<wide, lines> powers;
        std::copy_n(model.powers.begin(), lines, powers.begin());
        const short_column sums = weighted_sum(phasors.data(), powers.data(), lines);
        std::array<wide, 2 * most_taps> lags;
        for (size_t lag = 0; lag < most_taps; ++lag) {
            lags[most_taps + lag] = sums[lag];
            lags[most_taps - lag] = std::conj(sums[lag]);
        }
        lags[most_taps] += model.noise;
        const square_matrix inverse = inverse_of(by_lags(&lags[most_taps], taps, taps, 1, 1), taps);
        const square_matrix half = times_adjoint(inverse.data(), seen.data(), taps);
        const short_column shown = diagonal_sums(times_adjoint(half.data(), inverse.data(), taps));
        const short_column predicted = diagonal_sums(inverse);
        const auto ratio = [](double above, double below) {
            return std::pow(static_cast<float>(std::clamp(above / below, 1e-2, 1e2)), 0.9F);
        };
        for (size_t line = 0; line < lines; ++line) {
            model.powers[line] *=
                ratio(along(shown, phasors[line]), along(predicted, phasors[line]));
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
    const auto lags = correlations(model, (taps + 2) * step + run);
    const wide* no_lag = &lags[lags.size() / 2];
    interpolation result{{length, pilots.columns}, std::vector<float>(length)};

    std::vector<float> inverted_for;
    square_matrix inverse{};
    std::optional<ptrdiff_t> solved_for;
    small_matrix weights;
    std::vector<float> errors(run);
    for (size_t place = 0; place < length; place += run) {
        const size_t middle = (place + run / 2 + step - 1 - first) / step;
        const size_t window = std::min(middle - std::min(middle, taps / 2), pilots.rows - taps);
        std::vector<float> own_levels(taps, 1);
        if (!levels.empty()) {
            std::copy_n(&levels[window], taps, own_levels.begin());
        }
        if (own_levels != inverted_for) {
            square_matrix own = by_lags(no_lag, taps, taps, step, step);
            for (size_t tap = 0; tap < taps; ++tap) {
                own[tap].set(tap, own[tap][tap] + model.noise * own_levels[tap]);
            }
            inverse = inverse_of(own, taps);
            inverted_for = std::move(own_levels);
            solved_for.reset();
        }
        const auto offset = static_cast<ptrdiff_t>(place - first - window * step);
        if (std::exchange(solved_for, offset) != offset) {
            std::vector<sample> values(run * taps);
            for (size_t top = 0; top < run; top += square_side) {
                const size_t rows = std::min(square_side, run - top);
                const square_matrix cross = by_lags(no_lag + offset + top, rows, taps, 1, step);
                const square_matrix solution = times_adjoint(cross.data(), inverse.data(), taps);
                for (size_t row = 0; row < rows; ++row) {
                    double error = no_lag->real();
                    for (size_t tap = 0; tap < taps; ++tap) {
                        values[tap * run + top + row] = solution[tap][row];
                        error -= solution[tap][row].real() * cross[tap][row].real() +
                                 solution[tap][row].imag() * cross[tap][row].imag();
                    }
                    errors[top + row] = static_cast<float>(std::max(error, 0.0));
                }
            }
            weights = {values.data(), run, taps};
        }
        const size_t count = std::min(run, length - place);
        weights.times({&pilots(window, 0), pilots.rows}, pilots.columns, count,
                      {&result.values(place, 0), length});
        std::copy_n(errors.data(), count, &result.errors[place]);
    }
    return result;
}

} // namespace gr::voronoi::modem::ofdm
