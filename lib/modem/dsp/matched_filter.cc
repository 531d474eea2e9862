// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/matched_filter.h"

#include "modem/dsp/pulse.h"
#include "modem/dsp/recent.h"

#include <algorithm>

namespace gr::voronoi::modem {
namespace {

// Rounding an instant to this grid leaves an error 60 dB below the signal.
constexpr double phases_per_symbol = 512;

// A taper narrows the pulse's spectrum, but only a long pulse keeps its shape under one.
filter_bank shifted_pulses(double sps, pulse_shape pulse, bool is_tapered = false)
{
    const double phases = std::floor(phases_per_symbol / sps);
    const double reach = static_cast<double>(pulse.reach) * sps;
    const double half = 4 * std::ceil(reach / 4); // the bank's length is a multiple of 8
    return {static_cast<size_t>(phases), static_cast<size_t>(2 * half),
            [=](size_t phase, size_t tap) {
                const double centre = half - 1 + (static_cast<double>(phase) + 0.5) / phases;
                const double distance = static_cast<double>(tap) - centre;
                const double taper = is_tapered ? (1 + std::cos(pi * distance / reach)) / 2 : 1;
                return std::abs(distance) < reach ? taper * pulse.at(distance / sps) / sps : 0;
            }};
}

struct sharp_pulses {
    sharp_pulses(double sps, pulse_shape pulse)
        : bank(std::make_shared<filter_bank>(
              shifted_pulses(sps, {pulse.rolloff, pulse.reach * 8 / 3}, true)))
    {
    }

    std::shared_ptr<const filter_bank> bank;
};

} // namespace

matched_filter::matched_filter(double sps, pulse_shape pulse)
    : matched_filter(sps, pulse, std::make_shared<filter_bank>(shifted_pulses(sps, pulse)))
{
}

matched_filter::matched_filter(double sps,
                               pulse_shape pulse,
                               std::shared_ptr<const filter_bank> bank)
    : d_sps(sps), d_pulse(pulse), d_bank(std::move(bank))
{
}

matched_filter matched_filter::sharpened() const
{
    thread_local recent<std::pair<double, pulse_shape>, sharp_pulses> made;
    return {d_sps, d_pulse, made.get({d_sps, d_pulse}, d_sps, d_pulse).bank};
}

void matched_filter::load(const std::vector<sample>& samples, double origin, sweep carrier)
{
    const size_t padding = d_bank->length();
    d_samples.resize(samples.size() + 2 * padding);
    sample* out = &d_samples[padding];
    std::fill_n(out + samples.size(), padding, sample());
    mix(samples.data(), samples.size(), -carrier, -origin / d_sps, 1 / d_sps, out);
    d_origin = origin + static_cast<double>(padding) / 2 + 1;
}

void matched_filter::add(const matched_filter& other, sample factor)
{
    add_scaled(other.d_samples.data(), std::min(d_samples.size(), other.d_samples.size()), factor,
               d_samples.data());
}

sample matched_filter::at(double time) const
{
    sample value;
    d_bank->run(d_samples, d_origin + time * d_sps, 0, 1, &value);
    return value;
}

std::vector<sample> matched_filter::along(double first_time, double step, size_t count) const
{
    std::vector<sample> values(count);
    along(first_time, step, count, values.data());
    return values;
}

void matched_filter::along(double first_time, double step, size_t count, sample* values) const
{
    d_bank->run(d_samples, d_origin + first_time * d_sps, step * d_sps, count, values);
}

} // namespace gr::voronoi::modem
