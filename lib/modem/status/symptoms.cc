// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/symptoms.h"

#include "link/frame_encoder.h"
#include "modem/estimators/distortion.h"
#include "modem/filters/spectrum.h"
#include "modem/recent.h"

#include <Eigen/Core>

#include <array>
#include <numeric>

namespace gr::voronoi::modem {
namespace {

double median_of(std::vector<double> values)
{
    std::nth_element(values.begin(), values.begin() + static_cast<ptrdiff_t>(values.size() / 2),
                     values.end());
    return values[values.size() / 2];
}

double mean_of(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double narrowband_power(const std::vector<sample>& errors)
{
    constexpr size_t size = 512;
    constexpr size_t bands = 16;
    // A band of noise, the mean of 30 bins, passes this multiple of the median once in 10^5 times.
    constexpr double chance_ratio = 2.2;
    const auto bins = spectrum_of(errors, size);
    std::vector<double> powers;
    for (size_t band = 0; band < bands; ++band) {
        powers.push_back(energy_of(&bins[band * size / bands], size / bands) * bands / size /
                         payload_start);
    }
    std::sort(powers.begin(), powers.end());
    // The lower quartile, raised to the mean of noise, holds for an interferer over most of the
    // band.
    const double floor = 1.15 * powers[bands / 4];
    return powers.back() > chance_ratio * floor ? mean_of(powers) - floor : 0;
}

double far_echo_power(const std::vector<sample>& errors, const std::vector<known_symbol>& known)
{
    constexpr size_t reach = 300;
    constexpr double threshold = 12; // symbols' worth of noise
    std::vector<sample> head(payload_start);
    std::transform(known.begin(), known.begin() + payload_start, head.begin(),
                   [](const known_symbol& symbol) { return symbol.value; });
    const double power = energy_of(errors.data(), payload_start) / payload_start;
    double sum = 0;
    for (size_t lag = 1; lag <= reach; ++lag) {
        const size_t count = payload_start - lag;
        for (const auto match : {inner_product(head.data(), &errors[lag], count),
                                 inner_product(&head[lag], errors.data(), count)}) {
            const double echo = std::norm(match / static_cast<double>(count));
            sum += echo * static_cast<double>(count) > threshold * power ? echo : 0;
        }
    }
    return sum;
}

// The means of the power and of its square and cube.
std::array<double, 3> moments_of(const std::vector<sample>& symbols, size_t first)
{
    constexpr size_t run = 512; // short enough to be summed in floats
    std::array<double, 3> sums{};
    Eigen::ArrayXf power;
    for (size_t i = first; i < symbols.size(); i += run) {
        const auto size = static_cast<Eigen::Index>(std::min(run, symbols.size() - i));
        power = Eigen::ArrayXcf::Map(&symbols[i], size).abs2();
        power = power.min(12);
        sums = {sums[0] + power.sum(), sums[1] + power.square().sum(),
                sums[2] + power.cube().sum()};
    }
    const auto count = static_cast<double>(symbols.size() - first);
    return {sums[0] / count, sums[1] / count, sums[2] / count};
}

constexpr size_t least_symbols = 8192;

// Those of what a scheme sends.
struct usual_moments {
    explicit usual_moments(const scheme::sptr& scheme)
    {
        frame_encoder encoder(scheme);
        std::vector<sample> sent;
        for (uint32_t seed = 0; sent.size() < 2 * least_symbols; ++seed) {
            sent.resize(sent.size() + scheme->frame_samples());
            encoder.encode(scrambler(seed, scheme->payload_bytes()).data(),
                           &sent[sent.size() - scheme->frame_samples()]);
        }
        moments = moments_of(sent, 0);
        symbols = sent.size();
    }

    std::array<double, 3> moments{};
    size_t symbols;
};

// Pilots miss the highest peaks, but the payload shows that it has fewer than its scheme sends.
//
// A distortion a x |x|^2 changes the kurtosis k by 4 a v and has the power a^2 v, where v is the
// third moment of the power less k^2.
double distortion_from_peaks(const recovered_frame& frame, const scheme::sptr& scheme)
{
    constexpr double most_noise = 0.1;
    // Peak shaping has few peaks to begin with. It shows in 6% more power, and pilots then serve.
    constexpr double most_power = 1.03;
    // What lands on a symbol's neighbours adds about as much again.
    constexpr double whole_per_own = 2;

    const double noise = frame.noise;
    const auto seen = moments_of(frame.symbols, payload_start);
    const double power = seen[0] - noise;
    if (frame.layout.payload_symbols < least_symbols ||
        !(noise < most_noise && power < most_power && power > 0.5)) {
        return 0;
    }
    thread_local recent<scheme::sptr, usual_moments> of_schemes;
    const usual_moments& usual = of_schemes.get(scheme, scheme);
    const auto& sent = usual.moments;
    const auto spread = [](const std::array<double, 3>& m) {
        return m[2] / std::pow(m[0], 3) - std::pow(m[1] / (m[0] * m[0]), 2);
    };
    const double pilots = 1 / static_cast<double>(frame.layout.pilot_period);
    const double expected = (1 - pilots) * sent[1] / (sent[0] * sent[0]) + pilots;
    const double lack =
        expected - (seen[1] - 4 * power * noise - 2 * noise * noise) / (power * power);
    const double chance = 2 * std::sqrt(1 / static_cast<double>(usual.symbols) +
                                        1 / static_cast<double>(frame.symbols.size()));
    return lack > 3 * chance + noise / 2
               ? whole_per_own * lack * lack / (8 * (spread(sent) + spread(seen)) + 1e-3)
               : 0;
}

// A stretch of pilots.
struct window {
    double error = 0;
    double magnitude_error = 0; // the noise that their magnitudes alone imply
    double signal = 0;          // their power as it came
    double input = 0;           // that of the samples
};

std::vector<window> windows_of(const recovered_frame& frame)
{
    const auto& known = frame.known.known;
    const size_t pilots = known.size() - payload_start;
    const size_t size = std::min(pilots, std::clamp<size_t>(pilots / 32, 4, 16));
    std::vector<window> windows;
    for (size_t first = payload_start; first + size <= known.size(); first += size) {
        window& seen = windows.emplace_back();
        const auto count = static_cast<double>(size);
        double magnitude = 1e-20;
        double power = 0;
        for (size_t i = first; i < first + size; ++i) {
            const float received = std::norm(frame.errors[i] + known[i].value);
            seen.error += std::min(std::norm(frame.errors[i]), worst_error) / count;
            magnitude += std::sqrt(received) / count;
            power += received / count;
            seen.signal +=
                received / (std::norm(frame.track.held_out[anchor_of(i)]) + 1e-20) / count;
        }
        seen.magnitude_error = power > 1e-20 ? 2 * (power / (magnitude * magnitude) - 1) * count /
                                                   std::max(count - 1, 1.0)
                                             : 1;
        const auto index = [&](size_t i) {
            return std::min(
                static_cast<size_t>(static_cast<double>(known[i].position + guard_symbols) *
                                    frame.capture.filter.sps()),
                frame.capture.samples.size());
        };
        const size_t from = index(first - 1);
        const size_t to = index(first + size - 1);
        seen.input = energy_of(frame.capture.samples.data() + from, to - from) /
                     static_cast<double>(std::max<size_t>(to - from, 1));
    }
    return windows;
}

std::optional<double>
break_in(const std::vector<window>& windows, double head_error, double head_input)
{
    // Half a sample at four a symbol leaves this much, and the pilots of nothing at all far more.
    const double broken = std::max(0.15, std::min(4 * head_error, head_error + 0.8));
    size_t first = windows.size();
    double error = 0;
    double input = 0;
    // Luck may let a single window of a broken frame pass.
    while (first > 0 &&
           (windows[first - 1].error > broken ||
            (first > 1 && first < windows.size() && windows[first - 2].error > broken))) {
        --first;
        error += windows[first].error;
        input += windows[first].input;
    }
    const auto count = static_cast<double>(windows.size() - first);
    const window before = first >= 2 ? windows[first - 2] : window{head_error, 0, 0, head_input};
    const bool is_sudden = before.input > head_input / 2.5 &&
                           before.error < std::max(error / count / 3, 2 * head_error);
    if (count == 0 || !is_sudden || input / count > 1.3 * before.input) {
        return std::nullopt;
    }
    return static_cast<double>(first) / static_cast<double>(windows.size());
}

} // namespace

head_symptoms examine_head(const recovered_frame& frame)
{
    const auto& known = frame.known.known;
    // With a gain of its own, since whatever befell the pilots has pulled the frame's aside.
    std::vector<sample> received(payload_start);
    for (size_t i = 0; i < payload_start; ++i) {
        received[i] = (frame.errors[i] + known[i].value) / frame.track.held_out[anchor_of(i)];
    }
    const auto errors =
        errors_of(frame.known, received, track_gain(frame.known, received).held_out);
    double along = 0;
    double across = 0;
    // The header's symbols point four ways, so errors that favour one axis do not count as phase.
    for (size_t i = preamble_symbols; i < payload_start; ++i) {
        const sample error = product(errors[i], std::conj(known[i].value));
        along += 2 * std::min(error.real() * error.real(), worst_error) /
                 (payload_start - preamble_symbols);
        across += 2 * std::min(error.imag() * error.imag(), worst_error) /
                  (payload_start - preamble_symbols);
    }
    // The two differ by a tenth through chance.
    const double phase_noise = across > 1.4 * along ? (across - along) / 2 : 0;
    head_symptoms seen{(along + across) / 2 - phase_noise, phase_noise, narrowband_power(errors),
                       far_echo_power(errors, known)};
    // An equalizer colours the noise that it adds.
    seen.narrowband = std::max(seen.narrowband - seen.noise * (1 - 1 / frame.echo_noise_gain), 0.0);
    // An echo colours the errors' spectrum only if it comes with others.
    seen.narrowband = seen.far_echoes > seen.narrowband / 2 ? 0 : seen.narrowband;
    seen.noise = std::max(seen.noise - seen.narrowband - seen.far_echoes, seen.noise / 30);
    return seen;
}

pilot_symptoms examine_pilots(const recovered_frame& frame)
{
    const auto windows = windows_of(frame);
    const auto each = [&](auto value_of) {
        std::vector<double> values(windows.size());
        std::transform(windows.begin(), windows.end(), values.begin(), value_of);
        return values;
    };
    const auto errors = each([](const window& seen) { return seen.error; });
    // Pilots that are lost altogether have magnitudes like those of noise, which give 0.55.
    const auto turned = each([](const window& seen) {
        return seen.magnitude_error < 0.3 && seen.input > 0.25 ? seen.error - seen.magnitude_error
                                                               : 0;
    });
    const auto signals = each([](const window& seen) { return seen.signal + 1e-12; });
    const auto inputs = each([](const window& seen) { return seen.input + 1e-12; });
    // A fade shows in both. Noise moves the pilots' power more, and an interferer the input's.
    const auto depth_db = [](const std::vector<double>& values) {
        return 10 * std::log10(*std::max_element(values.begin(), values.end()) /
                               *std::min_element(values.begin(), values.end()));
    };
    const double weakest_input = *std::min_element(inputs.begin(), inputs.end());

    const size_t head_samples =
        std::min(static_cast<size_t>(payload_start * frame.capture.filter.sps()),
                 frame.capture.samples.size());
    const double head_input =
        energy_of(frame.capture.samples.data(), head_samples) / static_cast<double>(head_samples);
    const double head_error = energy_of(frame.errors.data(), payload_start) / payload_start;
    const double head_signal = 1 / (std::norm(frame.track.held_out[head_anchors / 2]) + 1e-20);
    const double fade_db =
        std::min({depth_db(signals),
                  10 * std::log10(std::max(median_of(inputs), head_input) / weakest_input) +
                      10 * std::log10(*std::max_element(signals.begin(), signals.end()) /
                                      median_of(signals)),
                  depth_db(inputs)});
    return {mean_of(errors), std::max(median_of(turned), 0.0), fade_db,
            head_signal / mean_of(signals), break_in(windows, head_error, head_input)};
}

double distortion_undecoded(const recovered_frame& frame, const scheme::sptr& scheme)
{
    return std::max(frame.pilot_distortion().power, distortion_from_peaks(frame, scheme));
}

// The sums of ever more samples have the power of an ever narrower band around DC.
double notch_width(const recovered_frame& frame)
{
    constexpr double first_symbols = 4;
    constexpr size_t least_sums = 24; // with so many, chance halves the power once in 400 times
    std::vector<sample> sums;
    const auto size = static_cast<size_t>(first_symbols * frame.capture.filter.sps());
    for (size_t first = 0; first + size <= frame.capture.samples.size(); first += size) {
        sums.push_back(std::accumulate(&frame.capture.samples[first],
                                       &frame.capture.samples[first] + size, sample()));
    }
    const double wide = energy_of(sums.data(), sums.size());
    double width = 0;
    double symbols = first_symbols;
    while (sums.size() >= 2 * least_sums) {
        symbols *= 2;
        for (size_t i = 0; i < sums.size() / 2; ++i) {
            sums[i] = sums[2 * i] + sums[2 * i + 1];
        }
        sums.resize(sums.size() / 2);
        const double share = energy_of(sums.data(), sums.size()) / wide;
        // Behind a filter of one pole, this share is about 1 / (pi * width * symbols).
        width = share >= 0.5 ? 0
                : width > 0  ? width
                             : (1 - share * share) / (pi * std::max(share, 0.1) * symbols);
        if (share < 0.25) {
            return width;
        }
    }
    return 0;
}

} // namespace gr::voronoi::modem
