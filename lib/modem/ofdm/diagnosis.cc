// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/diagnosis.h"

#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"
#include "modem/payload/noisy_block.h"
#include "modem/payload/snr_allowances.h"

#include <cmath>

namespace gr::voronoi::modem::ofdm {
namespace {

// A header fails under this, and Rayleigh fading costs a payload this much.
constexpr double header_snr_db = 5;
constexpr double fading_db = 3;
// A fault is named if it explains this share of the noise.
constexpr double telling_share = 0.4;

double in_db(double ratio) { return 10 * std::log10(std::max(ratio, 1e-12)); }

fault echoes_of(const numerology& sizes, const head& read)
{
    return {cause::long_echoes, read.chirps.echo_span / sizes.sample_rate,
            sizes.doppler * sizes.sample_rate};
}

fault motion_of(const numerology& sizes, double cycles_a_sample)
{
    const double delay = static_cast<double>(sizes.prefix) - own_sps;
    return {cause::fast_fading, cycles_a_sample * sizes.sample_rate, delay / sizes.sample_rate};
}

// How like each pilot is to the one before it, from 0 to 1, in each part of a frame from its head.
// It is empty for a short frame.
std::vector<double> likeness_by_part(const cells& pilots, bool is_backwards)
{
    constexpr size_t parts = 16;
    if (pilots.rows <= parts) {
        return {};
    }
    std::vector<double> likeness(parts);
    for (size_t part = 0; part < parts; ++part) {
        std::complex<double> sum;
        double energy = 1e-30;
        for (size_t round = 1 + (pilots.rows - 1) * part / parts;
             round < 1 + (pilots.rows - 1) * (part + 1) / parts; ++round) {
            for (size_t tooth = 0; tooth < pilots.columns; ++tooth) {
                sum += product(pilots(round, tooth), std::conj(pilots(round - 1, tooth)));
                energy += (norm_of(pilots(round, tooth)) + norm_of(pilots(round - 1, tooth))) / 2;
            }
        }
        likeness[is_backwards ? parts - 1 - part : part] = std::abs(sum) / energy;
    }
    return likeness;
}

// After samples were dropped, or the sender stopped, the pilots are strangers. It gives the share
// of the frame from its head to there.
std::optional<double> break_in(const std::vector<double>& likeness)
{
    size_t whole = likeness.size();
    while (whole > 0 && likeness[whole - 1] < 0.35) {
        --whole;
    }
    const bool is_sudden =
        whole > 0 && whole < likeness.size() && likeness[whole > 1 ? whole - 2 : 0] > 0.7;
    return is_sudden
               ? std::optional(static_cast<double>(whole) / static_cast<double>(likeness.size()))
               : std::nullopt;
}

// What the frame's SNR would be worth without bursts and tones.
double undisturbed_snr_db(const channel_estimate& channel)
{
    std::vector<float> noises;
    const auto& gains = channel.gains.values;
    for (size_t i = 0; i < gains.size(); i += 17) {
        const float power = norm_of(gains[i]) + 1e-20F;
        noises.push_back((1 + channel.error_share) * channel.usual_noise(power) / power);
    }
    return effective_snr_db(noises.data(), noises.size());
}

} // namespace

fault diagnose_head(const numerology& sizes, const head& read, const detection& figures)
{
    if (const auto plain = diagnose_input(figures.level)) {
        return *plain;
    }
    if (read.chirps.echo_noise > telling_share * std::min(read.noise, 0.3)) {
        return echoes_of(sizes, read);
    }
    if (read.tone_power > 1) {
        return {cause::interferer, -in_db(read.tone_power)};
    }
    const bool is_noisy = figures.snr_db < header_snr_db && read.outer_noise > 0.15;
    return {is_noisy ? cause::noise : cause::unknown, figures.snr_db};
}

fault diagnose_payload(const numerology& sizes,
                       const head& read,
                       const recovery& frame,
                       const detection& figures,
                       const scheme& coding)
{
    const channel_estimate& channel = *frame.channel;
    if (const auto plain = diagnose_input(figures.level)) {
        return *plain;
    }
    const auto likeness = likeness_by_part(frame.pilots, read.kind.is_closing);
    if (const auto share = break_in(likeness)) {
        return {cause::dropped_samples, read.kind.is_closing ? 1 - *share : *share};
    }
    // The head was clear, but the channel changes wholly from one pilot to the next.
    if (!likeness.empty() && quantile_of(likeness, 0.9) < 0.6 && read.noise < 0.2 &&
        frame.outer_noise <
            0.1 * power_of(frame.pilots.values.data(), frame.pilots.values.size())) {
        const size_t round = sizes.symbol() * channel.gains.columns / frame.pilots.rows;
        return motion_of(sizes, 0.2 / static_cast<double>(round));
    }
    if (std::abs(frame.corrections.clock) > 0.95 * most_clock_error && frame.pilots.rows > 16) {
        return {cause::clock, 1e6 * frame.corrections.clock};
    }
    const double needed_db = needed_snr(coding).most_db;
    const double undisturbed_db = undisturbed_snr_db(channel);
    const double disturbed_db = effective_snr_db(frame.noises.data(), frame.noises.size());
    if (disturbed_db < undisturbed_db - std::max(needed_db - undisturbed_db, 0.0) - 1) {
        const double bursts = mean_of(channel.bursts) / channel.power;
        const double tones = mean_of(channel.tones) / channel.power + frame.tone_power;
        return {bursts > tones ? cause::bursts : cause::interferer,
                -in_db(std::max(bursts, tones))};
    }

    const double noise = frame.usual_noise();
    const double spread = channel.doppler_deviation * static_cast<double>(sizes.size);
    const bool is_wide = frame.outer_noise / channel.power > telling_share * noise;
    // Distortion is as wide as noise, but it stops between frames.
    const bool is_signals_own = read.guard_power < 0.6 * std::min(noise, read.noise);
    if (figures.level.clipped > (is_signals_own ? 0.002 : telling_share * 4 * noise)) {
        return {cause::clipping, figures.level.clipped};
    }
    const bool is_thermal = is_wide && !is_signals_own;
    if (!is_thermal && read.chirps.echo_noise > telling_share / 4 * noise) {
        return echoes_of(sizes, read);
    }
    if (!is_thermal && std::pow(2 * pi * spread, 2) / 3 > telling_share / 4 * noise &&
        channel.doppler_deviation > sizes.doppler) {
        return motion_of(sizes, std::sqrt(2) * channel.doppler_deviation);
    }
    if (channel.distortion > 0.6 * noise) {
        return {cause::compression, -in_db(channel.distortion)};
    }
    if (is_wide && is_signals_own) {
        return {cause::compression, -in_db(noise)};
    }
    if (figures.snr_db > needed_db + fading_db && undisturbed_db < needed_db + 0.5) {
        return {cause::deep_fade, figures.snr_db - undisturbed_db};
    }
    return {is_thermal && undisturbed_db < needed_db + 1 ? cause::noise : cause::unknown,
            figures.snr_db};
}

} // namespace gr::voronoi::modem::ofdm
