// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/matched_filter.h"

#include "modem/dsp/recent.h"

namespace gr::voronoi::modem {
namespace {

// A taper narrows the pulse's spectrum, but only a long pulse keeps its shape under one.
std::shared_ptr<const long_filter> filter_for(double sps, pulse_shape pulse, bool is_tapered)
{
    const double reach = static_cast<double>(pulse.reach) * sps * (is_tapered ? 8.0 / 3 : 1);
    const auto tap = [=](double distance) {
        const double taper = is_tapered ? (1 + std::cos(pi * distance / reach)) / 2 : 1;
        return taper * pulse.at(distance / sps) / sps;
    };
    return std::make_shared<long_filter>(tap, reach, pulse.edge() / sps);
}

} // namespace

matched_filter::matched_filter(double sps, pulse_shape pulse, bool is_sharp)
    : d_sps(sps), d_pulse(pulse), d_filter(filter_for(sps, pulse, is_sharp))
{
}

matched_filter matched_filter::sharpened() const
{
    thread_local recent<std::pair<double, pulse_shape>, matched_filter> made;
    return made.get({d_sps, d_pulse}, d_sps, d_pulse, true);
}

void matched_filter::load(const std::vector<sample>& samples, double origin, sweep carrier)
{
    d_filter->filter(samples, d_filtered, -carrier, -origin / d_sps, 1 / d_sps);
    d_origin = origin;
}

void matched_filter::add(const matched_filter& other, sample factor)
{
    add_scaled(other.d_filtered.data(), std::min(d_filtered.size(), other.d_filtered.size()),
               factor, d_filtered.data());
}

std::vector<sample> matched_filter::along(double first_time, double step, size_t count) const
{
    std::vector<sample> values(count);
    along(first_time, step, count, values.data());
    return values;
}

void matched_filter::along(double first_time, double step, size_t count, sample* values) const
{
    d_filter->read(d_filtered, d_origin + first_time * d_sps, step * d_sps, count, values);
}

} // namespace gr::voronoi::modem
