// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/radio_model.h"

#include "channel/gaussian_noise.h"
#include "modem/dsp/filter_bank.h"
#include "modem/dsp/sweep.h"
#include "text.h"

#include <array>
#include <numeric>
#include <utility>

namespace gr::voronoi::modem {
namespace {

constexpr double max_echo_symbols = 100;
constexpr size_t least_lead = 10000; // samples of noise before the signal, up to three times this
constexpr size_t trail = 20000;

// A drifting carrier turns back after so many bandwidths, so that it stays within reach.
constexpr double most_drifted = 0.35;

// Good to 70 dB over the band that the modem uses.
constexpr size_t half_span = 12;
constexpr size_t phases = 4096;

filter_bank windowed_sincs(size_t reach)
{
    const auto half = static_cast<double>(reach);
    return {phases, 2 * reach, [=](size_t phase, size_t tap) {
                const double t = (static_cast<double>(phase) + 0.5) / phases + half - 1 -
                                 static_cast<double>(tap);
                const double x = pi * t / half;
                return std::sin(pi * t) / (pi * t) *
                       (0.42 + 0.5 * std::cos(x) + 0.08 * std::cos(2 * x));
            }};
}

// The modem's signal can fill five sixths of the sample rate, which takes twice the span.
const filter_bank& interpolator(double sps)
{
    if (sps < 2) {
        static const filter_bank wide = windowed_sincs(2 * half_span);
        return wide;
    }
    static const filter_bank usual = windowed_sincs(half_span);
    return usual;
}

float amplitude_of(double db) { return static_cast<float>(std::pow(10, db / 20)); }

void convert(sample* samples, size_t count, double bits)
{
    const auto steps = static_cast<float>(std::exp2(std::round(bits) - 1));
    auto* parts = reinterpret_cast<float*>(samples);
    for (size_t i = 0; i < 2 * count; ++i) {
        // This order turns NaN into the lower limit.
        const float scaled = std::min(std::max(-steps, parts[i] * steps), steps - 1);
        parts[i] =
            static_cast<float>(static_cast<int32_t>(scaled + std::copysign(0.5F, scaled))) / steps;
    }
}

} // namespace

void radio_model::check(const radio_settings& s)
{
    const auto within = [](const char* name, double value, double low, double high) {
        if (!(value >= low && value <= high)) {
            refuse(name, " must be from ", low, " to ", high, ", not ", value);
        }
    };
    constexpr double none = radio_settings::none;
    within("sps", s.sps, 1.2, 32); // as any profile takes
    within("snr_db", s.snr_db, -50, 200);
    within("backoff_db", s.backoff_db, 0, 100);
    within("bits", s.bits, 2, 24);
    within("tx_image_db", s.tx_image_db, none, 0);
    within("leak_db", s.leak_db, none, 40);
    within("saturation_db", s.saturation_db, -20, -none);
    within("clock_ppm", s.clock_ppm, -1000, 1000);
    within("echo_db", s.echo_db, none, 20);
    within("echo_symbols", s.echo_symbols, -max_echo_symbols, max_echo_symbols);
    within("carrier_offset", s.carrier_offset, -1, 1);
    within("carrier_drift", s.carrier_drift, -1e-4, 1e-4);
    within("phase_walk", s.phase_walk, 0, 1);
    within("tone_db", s.tone_db, none, 40);
    within("tone_offset", s.tone_offset, -s.sps / 2, s.sps / 2);
    within("click_db", s.click_db, none, 60);
    within("click_symbols", s.click_symbols, 1, 1e12);
    within("agc_step_db", s.agc_step_db, -40, 40);
    within("agc_symbols", s.agc_symbols, 1, 1e12);
    within("rx_image_db", s.rx_image_db, none, 0);
    within("adc_gain_db", s.adc_gain_db, -200, 200);
    within("the size of dc", std::abs(s.dc), 0, 2);
    within("gain_db", s.gain_db, -200, 200);
    multipath_model::check(s.multipath);
}

radio_model::radio_model(const radio_settings& settings, uint64_t seed)
    : d_settings(settings), d_seed(seed), d_random(seed)
{
    check(settings);
    for (sample* phase : {&d_tx_image_phase, &d_leak_phase, &d_echo_phase, &d_rx_image_phase}) {
        *phase = sample(std::polar(1.0, 2 * pi * uniform()));
    }
    d_carrier_phase = 2 * pi * uniform();
    d_reach = static_cast<size_t>(max_echo_symbols * settings.sps) + 2 * half_span;
    d_place = static_cast<double>(d_reach) + uniform();
    d_sent.resize(d_reach + least_lead + d_random.below(2 * least_lead));
    set_multipath();
}

void radio_model::set(const radio_settings& settings)
{
    check(settings);
    if (settings.sps != d_settings.sps) {
        refuse("a radio channel's sps cannot change");
    }
    d_settings = settings;
    set_multipath();
}

void radio_model::set_multipath()
{
    if (d_multipath) {
        d_multipath->set(d_settings.multipath);
    } else if (!d_settings.multipath.paths.empty()) {
        // After this silence, each input gives an output.
        const std::array<sample, multipath_model::lookahead> silence{};
        d_multipath.emplace(d_settings.multipath, d_seed).push(silence.data(), silence.size());
    }
}

std::vector<sample> radio_model::response(const std::vector<double>& frequencies_hz) const
{
    return d_multipath ? d_multipath->response(frequencies_hz)
                       : std::vector<sample>(frequencies_hz.size(), 1);
}

float radio_model::level(double db) const { return amplitude_of(db - d_settings.backoff_db); }

// In (0, 1].
double radio_model::uniform() { return 1 - d_random.fraction(); }

void radio_model::push(const sample* samples, size_t count)
{
    const size_t stale = std::min(static_cast<size_t>(d_place) - d_reach, d_sent.size());
    d_sent.erase(d_sent.begin(), d_sent.begin() + static_cast<ptrdiff_t>(stale));
    d_place -= static_cast<double>(stale);

    d_has_finished = d_has_finished && count == 0;
    d_sent.insert(d_sent.end(), samples, samples + count);
    sample* added = d_sent.data() + d_sent.size() - count;
    convert(added, count, d_settings.bits);
    const sample image = d_tx_image_phase * amplitude_of(d_settings.tx_image_db);
    const sample leak = d_leak_phase * level(d_settings.leak_db);
    for (size_t i = 0; i < count; ++i) {
        added[i] += product(image, std::conj(added[i])) + leak;
    }
    if (std::isfinite(d_settings.saturation_db)) {
        const float scale = 1 / std::pow(level(d_settings.saturation_db), 2.0F);
        for (size_t i = 0; i < count; ++i) {
            const float drive = std::norm(added[i]) * scale;
            added[i] /= std::sqrt(std::sqrt(1 + drive * drive));
        }
    }
}

bool radio_model::has_output(bool is_over) const
{
    return (is_over && !d_has_finished) ||
           d_place + static_cast<double>(piece + 2 + d_reach) <= static_cast<double>(d_sent.size());
}

size_t radio_model::pull(sample* out, size_t room, bool is_over)
{
    if (is_over && !std::exchange(d_has_finished, true)) {
        d_sent.resize(d_sent.size() + trail + d_reach);
    }
    size_t count = 0;
    for (; count + piece <= room && has_output(is_over); count += piece, d_position += piece) {
        propagate(out + count);
        turn(out + count);
        disturb(out + count);
        digitize(out + count);
    }
    return count;
}

void radio_model::propagate(sample* out)
{
    // On a binary grid the sums of times are exact, whatever has been dropped before them.
    const auto on_grid = [](double time) {
        return std::ldexp(std::round(std::ldexp(time, 28)), -28);
    };
    const double step = on_grid(1 / (1 + 1e-6 * d_settings.clock_ppm));
    d_place = on_grid(d_place);
    const filter_bank& sincs = interpolator(d_settings.sps);
    const double start = d_place - (static_cast<double>(sincs.length()) / 2 - 1);
    sincs.run(d_sent, start, step, piece, out);
    if (std::isfinite(d_settings.echo_db)) {
        std::array<sample, piece> echo;
        sincs.run(d_sent, start - on_grid(d_settings.echo_symbols * d_settings.sps), step, piece,
                  echo.data());
        const sample gain = d_echo_phase * amplitude_of(d_settings.echo_db);
        for (size_t i = 0; i < piece; ++i) {
            out[i] += product(gain, echo[i]);
        }
    }
    d_place += piece * step;
    if (d_multipath) {
        d_multipath->push(out, piece);
        d_multipath->pull(out, piece);
    }
}

void radio_model::turn(sample* out)
{
    const double symbols = piece / d_settings.sps;
    const double drift = d_settings.carrier_drift * d_drift_sign;
    const sweep carrier{2 * pi * (d_settings.carrier_offset + d_drifted), 2 * pi * drift};
    mix(out, piece, carrier, 0, 1 / d_settings.sps, out);
    d_drifted += symbols * drift;
    if (std::abs(d_drifted) > most_drifted && d_drifted * drift > 0) {
        d_drift_sign = -d_drift_sign;
    }

    // Each part of these samples is one step of the walk.
    std::array<sample, piece / 2> steps{};
    add_gaussian_noise(steps.data(), steps.size(), ~d_seed, d_position / 2,
                       static_cast<float>(2 * std::pow(d_settings.phase_walk, 2) / d_settings.sps),
                       steps.data());
    const sample start(std::polar(1.0, d_carrier_phase));
    std::array<float, piece> walk;
    std::partial_sum(reinterpret_cast<float*>(steps.data()),
                     reinterpret_cast<float*>(steps.data()) + piece, walk.begin());
    // The series is good to 1e-4 while the walk stays within 0.2 rad.
    if (d_settings.phase_walk < 0.003) {
        for (size_t i = 0; i < piece; ++i) {
            const float x = walk[i];
            out[i] = product(product(out[i], start), {1 - x * x / 2, x - x * x * x / 6});
        }
    } else {
        for (size_t i = 0; i < piece; ++i) {
            out[i] = product(product(out[i], start), std::polar(1.0F, walk[i]));
        }
    }
    d_carrier_phase =
        std::remainder(d_carrier_phase + carrier.phase_at(symbols) + walk.back(), 2 * pi);
}

template <class Uniform, class Visit>
void radio_model::events::pass(double mean_samples, Uniform uniform, Visit visit)
{
    while (d_wait * mean_samples < piece) {
        visit(static_cast<size_t>(d_wait * mean_samples));
        d_wait -= std::log(uniform());
    }
    d_wait = std::max(d_wait - piece / mean_samples, 0.0);
}

void radio_model::disturb(sample* out)
{
    if (std::isfinite(d_settings.tone_db)) {
        std::array<sample, piece> tone;
        tone.fill(sample(std::polar(double{level(d_settings.tone_db)}, d_tone_phase)));
        const sweep carrier{2 * pi * d_settings.tone_offset / d_settings.sps, 0};
        mix(tone.data(), piece, carrier, 0, 1, tone.data());
        std::transform(out, out + piece, tone.begin(), out, std::plus<>());
        d_tone_phase = std::remainder(d_tone_phase + carrier.phase_at(piece), 2 * pi);
    }
    const float noise = level(-d_settings.snr_db);
    add_gaussian_noise(out, piece, d_seed, d_position,
                       noise * noise * static_cast<float>(d_settings.sps), out);

    const auto draw = [this] { return uniform(); };
    d_clicks.pass(d_settings.click_symbols * d_settings.sps, draw, [&](size_t i) {
        out[i] += std::polar(level(d_settings.click_db), static_cast<float>(2 * pi * uniform()));
    });
    // The gain goes down by a step, and at the next one up again.
    const float step = amplitude_of(-d_settings.agc_step_db);
    size_t from = 0;
    const auto hold_until = [&](size_t to) {
        for (; from < to; ++from) {
            out[from] *= d_is_stepped ? step : 1;
        }
    };
    d_steps.pass(d_settings.agc_symbols * d_settings.sps, draw, [&](size_t i) {
        hold_until(i);
        d_is_stepped = !d_is_stepped;
    });
    hold_until(piece);
}

void radio_model::digitize(sample* out)
{
    const sample image = d_rx_image_phase * amplitude_of(d_settings.rx_image_db);
    const float before = amplitude_of(d_settings.adc_gain_db);
    const sample dc(d_settings.dc);
    for (size_t i = 0; i < piece; ++i) {
        out[i] = (out[i] + product(image, std::conj(out[i]))) * before + dc;
    }
    convert(out, piece, d_settings.bits);
    const float after = amplitude_of(d_settings.gain_db);
    for (size_t i = 0; i < piece; ++i) {
        out[i] *= after;
    }
}

} // namespace gr::voronoi::modem
