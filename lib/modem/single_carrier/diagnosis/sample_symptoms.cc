// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/diagnosis/sample_symptoms.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/recent.h"
#include "modem/dsp/spectrum.h"
#include "modem/payload/scrambler.h"
#include "scheme/frame_encoder.h"

#include <Eigen/Core>

#include <array>
#include <numeric>

namespace gr::voronoi::modem {
namespace {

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
    const auto seen = moments_of(frame.symbols, head_symbols);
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

// The head's power in each bin, in the units of a symbol's noise.
std::vector<double> head_spectrum(const frame_capture& capture)
{
    const double sps = capture.filter.sps();
    const auto size = power_of_two_from(static_cast<size_t>(std::ceil(64 * sps)));
    const size_t end =
        std::min(static_cast<size_t>(capture.origin + head_length * sps), capture.samples.size());
    std::vector<sample> taper(size);
    for (size_t i = 0; i < size; ++i) {
        taper[i] = static_cast<float>(
            std::pow(std::sin(pi * static_cast<double>(i) / static_cast<double>(size)), 2));
    }
    std::vector<double> powers(size);
    double weight = 1e-20;
    for (auto first = static_cast<size_t>(std::max(capture.origin, 0.0)); first + size <= end;
         first += size / 2) {
        std::vector<sample> piece(size);
        std::transform(taper.begin(), taper.end(), &capture.samples[first], piece.begin(), product);
        const auto bins = spectrum_of(piece, size);
        for (size_t bin = 0; bin < size; ++bin) {
            powers[bin] += std::norm(bins[bin]);
        }
        weight += energy_of(taper.data(), size) * sps;
    }
    for (double& power : powers) {
        power /= weight;
    }
    return powers;
}

} // namespace

double distortion_undecoded(const recovered_frame& frame, const scheme::sptr& scheme)
{
    return std::max(frame.pilot_distortion().power, distortion_from_peaks(frame, scheme));
}

// The sums of ever more samples have the power of an ever narrower band around DC.
double notch_width(const frame_capture& capture)
{
    constexpr double first_symbols = 4;
    constexpr size_t least_sums = 24; // with so many, chance halves the power once in 400 times
    std::vector<sample> sums;
    const auto size = static_cast<size_t>(first_symbols * capture.filter.sps());
    for (size_t first = 0; first + size <= capture.samples.size(); first += size) {
        sums.push_back(
            std::accumulate(&capture.samples[first], &capture.samples[first] + size, sample()));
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

std::optional<double> noise_beside_head(const frame_capture& capture)
{
    const double edge = capture.filter.pulse().edge();
    const double edges[] = {edge + 0.035, edge + 0.095,
                            edge + 0.155}; // symbol rates from the carrier
    // Radios pass this share of the sample rate on each side.
    constexpr double passed = 0.41;
    constexpr double least_noise = 2e-5; // the transmitter's own skirts

    const auto powers = head_spectrum(capture);
    const double sps = capture.filter.sps();
    const auto size = static_cast<int64_t>(powers.size());
    const double centre = capture.start.unmirrored_frequency() / (2 * pi);
    const auto band = [&](double from, double to) {
        const auto bin_of = [&](double offset) {
            return std::llround((centre + offset) / sps * static_cast<double>(size));
        };
        const int64_t first = bin_of(std::min(from, to));
        const int64_t end = bin_of(std::max(from, to));
        double sum = 0;
        for (int64_t bin = first; bin < end; ++bin) {
            sum += powers[(bin % size + size) % size];
        }
        return sum / static_cast<double>(end - first);
    };
    std::optional<double> lowest;
    for (const double side : {-1, 1}) {
        const double inner = band(side * edges[0], side * edges[1]);
        const double outer = band(side * edges[1], side * edges[2]);
        const bool is_passed = side * centre + edges[2] < passed * sps;
        if (is_passed && outer > inner / 2.5 && outer > least_noise * band(-0.3, 0.3)) {
            lowest = std::min(lowest.value_or(INFINITY), (inner + outer) / 2);
        }
    }
    return lowest;
}

std::optional<double> filled_gap(const frame_capture& capture, size_t symbols)
{
    constexpr size_t stride = 4;
    const auto& samples = capture.samples;
    const double length = static_cast<double>(symbols) * capture.filter.sps();
    const auto first = static_cast<size_t>(std::max(capture.origin, 0.0));
    const size_t end = std::min(first + static_cast<size_t>(length), samples.size());
    // A coarse converter repeats itself anyway.
    const size_t tried = std::min<size_t>(256, end - std::min(first + 1, end));
    const auto repeats =
        std::inner_product(samples.data() + first, samples.data() + first + tried,
                           samples.data() + first + 1, size_t{0}, std::plus<>(), std::equal_to<>());
    const size_t run = 2 * stride + 2 * repeats;
    for (size_t i = first; i + run < end; i += stride) {
        if (std::equal(&samples[i], &samples[i + run], &samples[i + 1])) {
            return static_cast<double>(i - first) / length;
        }
    }
    return std::nullopt;
}

bool holds_preamble(const recovered_frame& frame, size_t first, size_t end)
{
    // The best of 10^5 places and frequencies passes this by chance once in 1000 times.
    constexpr double threshold = 18.5;
    const frame_capture& capture = frame.capture;
    const auto index_of = [&](double position) {
        return std::min(
            static_cast<size_t>(std::max(capture.origin + position * capture.filter.sps(), 0.0)),
            capture.samples.size());
    };
    matched_filter signal = capture.filter;
    signal.load({capture.samples.data() + index_of(static_cast<double>(first)),
                 capture.samples.data() + index_of(static_cast<double>(end + preamble_symbols))},
                0, {frame.carrier.frequency, 0});
    const auto halves = signal.along(0, 0.5, 2 * (end - first + preamble_symbols));
    std::vector<sample> products(preamble_symbols);
    for (size_t start = 0; start < 2 * (end - first); ++start) {
        for (size_t i = 0; i < preamble_symbols; ++i) {
            products[i] = halves[start + 2 * i] * preamble()[i];
        }
        const auto bins = spectrum_of(products, 2 * preamble_symbols);
        const double limit = threshold * energy_of(products.data(), preamble_symbols);
        if (std::any_of(bins.begin(), bins.end(),
                        [=](sample bin) { return std::norm(bin) > limit; })) {
            return true;
        }
    }
    return false;
}

} // namespace gr::voronoi::modem
