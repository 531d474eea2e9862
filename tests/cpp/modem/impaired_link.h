// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_search.h"
#include "modem/single_carrier/frame_recovery.h"
#include "modem/single_carrier/single_carrier.h"

#include <algorithm>
#include <random>

// Frames of Gaussian symbols through a channel that shares no code with the synchronizer.
namespace gr::voronoi::modem::testing {

struct impairments {
    int sps = 2;
    double snr_db = 200;
    double delay = 1000.37;  // samples
    double frequency = 0;    // cycles a symbol
    double drift = 0;        // the receiver's clock is this much too fast
    double phase_walk = 0;   // radians rms a symbol
    double echo_delay = 0;   // symbols; none if zero
    std::complex<double> dc; // relative to the signal
    double gain = 1;
};

struct transmission {
    std::vector<std::vector<sample>> payloads;
    std::vector<sample> samples;
};

constexpr size_t guard_symbols = carrier_format().guard_symbols;
constexpr float amplitude = 0.125F;

inline transmission transmit(size_t frames, uint32_t symbols, int sps, std::mt19937& random)
{
    std::normal_distribution<float> normal(0, std::sqrt(0.5F));
    const auto form = single_carrier({}, sps * 4 / 5.0);
    transmission sent;
    for (uint32_t number = 0; number < frames; ++number) {
        std::vector<sample> payload(symbols);
        for (auto& symbol : payload) {
            symbol = {normal(random), normal(random)};
        }
        const auto frame = form->modulate(
            {format_version, 77, number, 1, symbols, 32, false, false}, payload.data(), amplitude);
        sent.samples.insert(sent.samples.end(), frame.begin(), frame.end());
        sent.payloads.push_back(std::move(payload));
    }
    return sent;
}

// Lagrange interpolation through 16 samples.
inline std::complex<double> interpolate(const std::vector<sample>& samples, double time)
{
    constexpr int points = 16;
    const double first = std::floor(time) - 7;
    if (first < 0 || first + points > static_cast<double>(samples.size())) {
        return {};
    }
    std::complex<double> sum;
    double total = 0;
    double binomial = 1;
    for (int i = 0; i < points; ++i) {
        const double weight = binomial / (time - first - i + 1e-12);
        sum += weight * std::complex<double>(samples[static_cast<size_t>(first) + i]);
        total += weight;
        binomial *= -static_cast<double>(points - 1 - i) / (i + 1);
    }
    return sum / total;
}

inline std::vector<sample>
impair(const std::vector<sample>& sent, const impairments& channel, std::mt19937& random)
{
    std::normal_distribution<double> normal;
    const double sigma =
        amplitude * std::sqrt(channel.sps / 2.0) * std::pow(10, -channel.snr_db / 20);
    std::vector<sample> received(static_cast<size_t>(
        static_cast<double>(sent.size()) * (1 + channel.drift) + 2 * channel.delay));
    double phase = 3 * normal(random);
    for (size_t i = 0; i < received.size(); ++i) {
        const double time = (static_cast<double>(i) - channel.delay) / (1 + channel.drift);
        auto value = interpolate(sent, time);
        if (channel.echo_delay != 0) {
            value +=
                std::polar(0.178, 1.0) * interpolate(sent, time - channel.echo_delay * channel.sps);
        }
        phase += 2 * pi * channel.frequency / channel.sps +
                 channel.phase_walk / std::sqrt(channel.sps) * normal(random);
        value = value * std::polar(1.0, phase) + channel.dc * double{amplitude};
        value += sigma * std::complex<double>{normal(random), normal(random)};
        received[i] = sample(value * channel.gain);
    }
    return received;
}

// With so many samples a symbol.
inline frame_search search_at(int sps)
{
    return frame_search({{"low-peak", single_carrier({}, sps * 4 / 5.0), 0}});
}

struct reception : detection {
    std::vector<sample> symbols;
};

inline std::vector<reception>
receive(const std::vector<sample>& samples, int sps, size_t run = 4096)
{
    frame_search receiver = search_at(sps);
    std::vector<reception> detections;
    const auto collect = [&] {
        while (auto detected = receiver.next()) {
            if (detected->what == detection::kind::frame) {
                const auto frame = detected->capture->recover(*detected);
                detections.push_back({frame->figures, frame->payload()});
            } else {
                const detection& found = *detected;
                detections.push_back({found, {}});
            }
        }
    };
    for (size_t start = 0; start < samples.size(); start += run) {
        receiver.push(&samples[start], std::min(run, samples.size() - start));
        collect();
    }
    receiver.finish();
    collect();
    return detections;
}

// The true SNR of each frame's recovered payload, or -100 dB if it was not found.
inline std::vector<double> true_snr_db(const transmission& sent,
                                       const std::vector<reception>& detected)
{
    std::vector<double> result(sent.payloads.size(), -100);
    for (const auto& frame : detected) {
        if (frame.what != detection::kind::frame) {
            continue;
        }
        const auto& payload = sent.payloads.at(frame.header.number);
        double error = 0;
        for (size_t i = 0; i < payload.size(); ++i) {
            error += std::norm(frame.symbols.at(i) - payload[i]);
        }
        result[frame.header.number] = -10 * std::log10(error / static_cast<double>(payload.size()));
    }
    return result;
}

} // namespace gr::voronoi::modem::testing
