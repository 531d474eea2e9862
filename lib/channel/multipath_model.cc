// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath_model.h"

#include "modem/dsp/filter_bank.h"
#include "text.h"

#include <cmath>
#include <numeric>

namespace gr::voronoi::modem {
namespace {

constexpr size_t max_paths = 256;
constexpr size_t max_delay = 16384;
constexpr double max_speed = 0.05;

constexpr size_t half_span = multipath_model::lookahead + 1;
// All of it is always kept, since a delay may grow.
constexpr size_t past = max_delay + half_span;

// A line between knots is then good to 70 dB.
constexpr double knots_a_period = 128;
constexpr double max_knot_samples = 1 << 16;

// correlate() rounds in another way after the last whole group of outputs, so it gets only those.
constexpr size_t group = 32;
constexpr size_t piece = 16 * group;

// A windowed sinc, good to 60 dB up to 0.45 of the sample rate to each side.
float delay_tap(double t)
{
    const double x = t / half_span;
    return static_cast<float>(std::sin(pi * t) / (pi * t) *
                              std::exp(7 * (std::sqrt(1 - x * x) - 1)));
}

} // namespace

void multipath_model::check(const multipath_settings& s)
{
    if (!(s.sample_rate > 0 && std::isfinite(s.sample_rate))) {
        refuse("sample_rate must be a positive number, not ", s.sample_rate);
    }
    if (!(s.doppler_hz >= 0 && s.doppler_hz <= max_speed * s.sample_rate)) {
        refuse("doppler_hz must be from 0 to ", max_speed * s.sample_rate, ", which is ", max_speed,
               " of the sample rate, not ", s.doppler_hz);
    }
    if (s.paths.size() > max_paths) {
        refuse("a channel has at most ", max_paths, " paths, not ", s.paths.size());
    }
    for (const auto& path : s.paths) {
        if (!(path.delay_s >= 0 && path.delay_s * s.sample_rate <= max_delay)) {
            refuse("a path's delay must be from 0 to ", max_delay / s.sample_rate,
                   " seconds, which is ", max_delay, " samples, not ", path.delay_s);
        }
        if (!(path.fading_power >= 0 && std::isfinite(path.fading_power + std::abs(path.steady)))) {
            refuse("a path's gain must be finite, and its power cannot be negative");
        }
    }
}

multipath_model::multipath_model(const multipath_settings& settings, uint64_t seed)
    : d_seed(seed), d_rays({}, seed), d_input(past), d_next(past), d_end(past)
{
    set(settings);
}

double multipath_model::periods_moved() const
{
    return d_periods + static_cast<double>(d_since_knot) * d_speed;
}

void multipath_model::set(const multipath_settings& settings)
{
    check(settings);
    d_settings = settings;
    if (settings.paths.empty()) {
        d_settings.paths.push_back({0, 1, 0});
    }
    lay_out(d_settings);

    d_periods = periods_moved();
    d_speed = settings.doppler_hz / settings.sample_rate;
    const double apart = 1 / std::clamp(knots_a_period * d_speed, 1 / max_knot_samples, 1.0);
    d_knot_samples = static_cast<size_t>(apart);
    d_knot_samples -= d_knot_samples > group ? d_knot_samples % group : 0;

    d_rays = path_gains(d_settings, d_seed);
    d_rays.move(d_periods);
    sum_paths(d_next_taps);
    reach_knot();
}

void multipath_model::lay_out(const multipath_settings& settings)
{
    d_delays.clear();
    for (const auto& path : settings.paths) {
        const double delay = path.delay_s * settings.sample_rate;
        if (std::abs(delay - std::round(delay)) < 1e-6) {
            d_delays.push_back({std::lround(delay), 0, {1.0F}});
            continue;
        }
        const double latest = std::floor(delay) + half_span;
        std::vector<float> taps(2 * half_span);
        for (size_t i = 0; i < taps.size(); ++i) {
            taps[i] = delay_tap(latest - static_cast<double>(i) - delay);
        }
        d_delays.push_back({static_cast<ptrdiff_t>(latest), 0, std::move(taps)});
    }

    std::vector<size_t> order(d_delays.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](size_t a, size_t b) { return d_delays[a].delay > d_delays[b].delay; });
    d_clusters = {{d_delays[order[0]].delay, 0, 0}};
    for (const size_t path : order) {
        delay_filter& own = d_delays[path];
        if (const cluster last = d_clusters.back();
            static_cast<size_t>(last.delay - own.delay) > last.length) {
            d_clusters.push_back({own.delay, last.first + last.length, 0});
        }
        cluster& shared = d_clusters.back();
        const auto offset = static_cast<size_t>(shared.delay - own.delay);
        own.first = shared.first + offset;
        shared.length = std::max(shared.length, offset + own.taps.size());
    }
}

void multipath_model::sum_paths(std::vector<sample>& taps)
{
    d_gains.resize(d_delays.size());
    d_rays.read(d_gains.data());
    taps.assign(d_clusters.back().first + d_clusters.back().length, 0);
    for (size_t path = 0; path < d_delays.size(); ++path) {
        const delay_filter& own = d_delays[path];
        const sample gain = d_gains[path];
        for (size_t i = 0; i < own.taps.size(); ++i) {
            taps[own.first + i] += gain * own.taps[i];
        }
    }
}

void multipath_model::reach_knot()
{
    d_since_knot = 0;
    d_taps.swap(d_next_taps);
    d_rays.move(static_cast<double>(d_knot_samples) * d_speed);
    sum_paths(d_next_taps);
    d_change.resize(d_taps.size());
    std::transform(d_next_taps.begin(), d_next_taps.end(), d_taps.begin(), d_change.begin(),
                   std::minus<>());
}

void multipath_model::push(const sample* samples, size_t count)
{
    d_input.resize(d_end);
    if (d_next > 2 * past) {
        d_input.erase(d_input.begin(), d_input.begin() + static_cast<ptrdiff_t>(d_next - past));
        d_next = past;
    }
    d_input.insert(d_input.end(), samples, samples + count);
    d_end = d_input.size();
    d_input.resize(d_end + lookahead + group);
}

// `out` must have room for a whole piece.
void multipath_model::filter(const std::vector<sample>& taps, size_t count, sample* out) const
{
    const size_t whole = (count + group - 1) / group * group;
    const auto run = [&](const cluster& part, sample* sums) {
        correlate(&d_input[d_next] - part.delay, &taps[part.first], part.length, whole, sums);
    };
    run(d_clusters[0], out);
    for (size_t i = 1; i < d_clusters.size(); ++i) {
        std::array<float, 2 * piece> more;
        run(d_clusters[i], reinterpret_cast<sample*>(more.data()));
        std::transform(parts_of(out), parts_of(out + count), more.begin(), parts_of(out),
                       std::plus<>());
    }
}

size_t multipath_model::ready(bool is_over) const
{
    return d_end - std::min(d_end, d_next + (is_over ? 0 : lookahead));
}

size_t multipath_model::pull(sample* out, size_t room, bool is_over)
{
    const size_t total = std::min(room, ready(is_over));
    std::array<sample, piece> sums;
    for (size_t left = total; left > 0;) {
        const size_t count = std::min({left, piece, d_knot_samples - d_since_knot});
        filter(d_taps, count, sums.data());
        std::copy_n(sums.begin(), count, out);
        if (d_speed > 0) {
            filter(d_change, count, sums.data());
            const float step = 1 / static_cast<float>(d_knot_samples);
            const auto since = static_cast<int>(d_since_knot);
            for (int i = 0; i < static_cast<int>(count); ++i) {
                out[i] += sums[i] * (static_cast<float>(since + i) * step);
            }
        }
        out += count;
        left -= count;
        d_next += count;
        d_since_knot += count;
        if (d_since_knot == d_knot_samples) {
            d_periods = periods_moved();
            reach_knot();
        }
    }
    return total;
}

std::vector<sample> multipath_model::response(const std::vector<double>& frequencies_hz) const
{
    path_gains rays(d_settings, d_seed);
    rays.move(periods_moved());
    std::vector<sample> gains(d_settings.paths.size());
    rays.read(gains.data());
    std::vector<sample> sums(frequencies_hz.size());
    for (size_t path = 0; path < gains.size(); ++path) {
        for (size_t i = 0; i < sums.size(); ++i) {
            const double cycles = frequencies_hz[i] * d_settings.paths[path].delay_s;
            sums[i] += gains[path] * sample(std::polar(1.0, -2 * pi * cycles));
        }
    }
    return sums;
}

} // namespace gr::voronoi::modem
