// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/diagnosis/head_symptoms.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/least_squares.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"

namespace gr::voronoi::modem {
namespace {

using column = least_squares::column;

column with_gain_undone(column values, const gain_track& track)
{
    values.resize(head_symbols);
    for (size_t i = 0; i < head_symbols; ++i) {
        values[i] = product(values[i], track.held_out[anchor_of(i)]);
    }
    return values;
}

// Whatever befell the pilots may have pulled the frame's clock aside.
void remove_timing_error(column& errors, const column& steepness)
{
    const auto timing =
        static_cast<float>(inner_product(steepness.data(), errors.data(), errors.size()).real() /
                           (energy_of(steepness.data(), errors.size()) + 1e-20));
    add_scaled(steepness.data(), errors.size(), -timing, errors.data());
}

double narrowband_power(const std::vector<sample>& errors)
{
    const size_t size = power_of_two_from(errors.size());
    constexpr size_t bands = 16;
    // A band of noise, the mean of 30 bins, passes this multiple of the median once in 10^5 times.
    constexpr double chance_ratio = 2.2;
    const auto bins = spectrum_of(errors, size);
    std::vector<double> powers;
    for (size_t band = 0; band < bands; ++band) {
        powers.push_back(energy_of(&bins[band * size / bands], size / bands) * bands /
                         static_cast<double>(size * errors.size()));
    }
    std::sort(powers.begin(), powers.end());
    // The lower quartile, raised to the mean of noise, holds for an interferer over most of the
    // band.
    const double floor = 1.15 * powers[bands / 4];
    return powers.back() > chance_ratio * floor ? mean_of(powers) - floor : 0;
}

double far_echo_power(const std::vector<sample>& errors, const std::vector<known_symbol>& known)
{
    const size_t reach = errors.size() * 5 / 8;
    constexpr double threshold = 12; // symbols' worth of noise
    std::vector<sample> head(errors.size());
    std::transform(known.data(), known.data() + errors.size(), head.begin(),
                   [](const known_symbol& symbol) { return symbol.value; });
    const double power = power_of(errors.data(), errors.size());
    double sum = 0;
    for (size_t lag = 1; lag <= reach; ++lag) {
        const size_t count = errors.size() - lag;
        for (const auto match : {inner_product(head.data(), &errors[lag], count),
                                 inner_product(&head[lag], errors.data(), count)}) {
            const double echo = std::norm(match / static_cast<double>(count));
            sum += echo * static_cast<double>(count) > threshold * power ? echo : 0;
        }
    }
    return sum;
}

// A delay between I and Q leaves an image that is earlier and later than the signal.
double late_q_power(const column& errors, const recovered_frame& frame, const gain_track& track)
{
    constexpr double threshold = 28; // symbols' worth of noise, for ten regressors
    const matched_filter mirror =
        mirror_of(frame.capture, frame.carrier, head_with_tail(frame.capture));
    // The preamble is real, so there an image looks like an echo.
    const auto header_of = [](const column& values) {
        return column(values.begin() + preamble_symbols, values.end());
    };
    const auto image_at = [&](double lag) {
        return header_of(with_gain_undone(
            mirror.along(frame.clock.time_of(lag), 1 + frame.clock.drift, errors.size()), track));
    };
    least_squares fit(header_of(errors));
    fit.add(image_at(0));
    const double before = fit.residual_power();
    for (const double side : {-1, 1}) {
        for (const double lag : {0.5, 1.0, 1.5, 2.0}) {
            fit.add(image_at(side * lag));
        }
        column sent(errors.size()); // for the same fault in the transmitter
        for (size_t i = 1; i + 1 < errors.size(); ++i) {
            sent[i] = std::conj(frame.known.known[side < 0 ? i - 1 : i + 1].value);
        }
        fit.add(header_of(sent));
    }
    const double explained = before - fit.residual_power();
    return explained * static_cast<double>(errors.size() - preamble_symbols) >
                   threshold * fit.residual_power()
               ? explained
               : 0;
}

// The delay, within half a symbol of `guess`, at which these known symbols fit best.
double
timing_of(const matched_filter& signal, const known_symbol* known, size_t count, double guess)
{
    constexpr size_t steps = 8; // to a symbol
    const auto values = signal.along(static_cast<double>(known->position) + guess - 0.5,
                                     1.0 / steps, count * steps + 1);
    std::vector<double> fits;
    for (size_t step = 0; step <= steps; ++step) {
        sample match;
        double energy = 1e-20;
        for (size_t i = 0; i < count; ++i) {
            match += product(values[i * steps + step], std::conj(known[i].value));
            energy += std::norm(values[i * steps + step]);
        }
        fits.push_back(std::norm(match) / energy);
    }
    const auto best = std::max_element(fits.begin() + 1, fits.end() - 1);
    const double shift = (best[1] - best[-1]) / (2 * (2 * *best - best[1] - best[-1]));
    return guess - 0.5 +
           (static_cast<double>(best - fits.begin()) + (std::abs(shift) < 1 ? shift : 0)) / steps;
}

} // namespace

head_symptoms examine_head(const recovered_frame& frame)
{
    const auto& known = frame.known.known;
    // With a gain of its own, since whatever befell the pilots has pulled the frame's aside.
    const std::vector<sample> received(frame.seen.values.data(),
                                       frame.seen.values.data() + head_symbols);
    const gain_track track = track_gain(frame.known, received);
    auto errors = errors_of(frame.known, received, track.held_out);
    remove_timing_error(errors, with_gain_undone(frame.seen.slopes, track));
    std::vector<double> powers;
    for (const anchor& point : track.correction) {
        powers.push_back(1 / (std::norm(point.value) + 1e-20));
    }
    const auto [weakest, strongest] = std::minmax_element(powers.begin(), powers.end());

    double along = 0;
    double across = 0;
    // The header's symbols point four ways, so errors that favour one axis do not count as phase.
    for (size_t i = preamble_symbols; i < errors.size(); ++i) {
        const sample error = product(errors[i], std::conj(known[i].value));
        along += 2 * std::min(error.real() * error.real(), worst_error) /
                 static_cast<double>(errors.size() - preamble_symbols);
        across += 2 * std::min(error.imag() * error.imag(), worst_error) /
                  static_cast<double>(errors.size() - preamble_symbols);
    }
    // The two differ by a tenth through chance.
    const double phase_noise = across > 1.4 * along ? (across - along) / 2 : 0;
    head_symptoms seen{(along + across) / 2 - phase_noise,
                       phase_noise,
                       narrowband_power(errors),
                       far_echo_power(errors, known),
                       late_q_power(errors, frame, track),
                       10 * std::log10(*strongest / *weakest),
                       mean_of(powers)};
    // An equalizer colours the noise that it adds.
    seen.narrowband = std::max(seen.narrowband - seen.noise * (1 - 1 / frame.echo_noise_gain), 0.0);
    // An echo colours the errors' spectrum only if it comes with others.
    seen.narrowband = seen.far_echoes > seen.narrowband / 2 ? 0 : seen.narrowband;
    seen.noise =
        std::max(seen.noise - seen.narrowband - seen.far_echoes - seen.late_q, seen.noise / 30);
    return seen;
}

std::optional<double> clock_error(const matched_filter& signal,
                                  const std::vector<known_symbol>& known,
                                  size_t count,
                                  double offset)
{
    constexpr double most_followed = 4.2e-4;
    const size_t pieces = count / head_group;
    // A jump in the timing also gives a slope, but never so many times what its scatter explains.
    const double least_certainty = 1.8 * std::sqrt(static_cast<double>(pieces));
    std::vector<double> timings;
    for (size_t piece = 0; piece < pieces; ++piece) {
        const double guess = piece < 2 ? offset : mean_of(timings, piece - 2);
        timings.push_back(timing_of(signal, &known[piece * head_group], head_group, guess));
    }
    const double mean = mean_of(timings);
    double spread = 0;
    double trend = 0;
    double scatter = 0;
    for (size_t piece = 0; piece < pieces; ++piece) {
        const double place =
            (static_cast<double>(piece) - static_cast<double>(pieces - 1) / 2) * head_group;
        spread += place * place;
        trend += place * (timings[piece] - mean);
        scatter += std::pow(timings[piece] - mean, 2);
    }
    const double drift = trend / spread;
    const double doubt = std::sqrt(std::max(scatter - drift * trend, 0.0) /
                                   static_cast<double>(pieces - 2) / spread);
    return std::abs(drift) > std::max(most_followed, least_certainty * doubt) ? std::optional(drift)
                                                                              : std::nullopt;
}

} // namespace gr::voronoi::modem
