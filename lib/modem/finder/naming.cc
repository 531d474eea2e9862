// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/finder/naming.h"

#include "modem/ofdm/numerology.h"
#include "modem/single_carrier/frame_format.h"

#include <map>
#include <stdexcept>

namespace gr::voronoi::modem {
namespace {

// The sizes of an OFDM signal, in periods of 1 / bandwidth.
struct symbol_sizes {
    double useful;
    double prefix;

    bool fit(const profile& path) const
    {
        try {
            const ofdm::numerology own(path);
            return static_cast<double>(own.size) == ofdm::own_sps * useful &&
                   static_cast<double>(own.prefix) == ofdm::own_sps * prefix;
        } catch (const std::invalid_argument&) {
            return false; // it has no signal in that bandwidth
        }
    }
};

double rounded(double value, int digits)
{
    const double unit = std::pow(10, std::floor(std::log10(value)) + 1 - digits);
    return std::round(value / unit) * unit;
}

// What the sender was likely told.
std::optional<double> bandwidth_at(std::optional<double> sample_rate, double sps)
{
    if (!sample_rate || *sample_rate < sps) {
        return std::nullopt;
    }
    const double measured = *sample_rate / sps;
    return rounded(measured, std::abs(rounded(measured, 3) / measured - 1) < 1e-4 ? 3 : 5);
}

// The middle of the Doppler spreads that give these sizes.
std::optional<profile> own_profile(symbol_sizes sizes, double hertz)
{
    const double delay = rounded((sizes.prefix - 1.5) / hertz, sizes.prefix < 10 ? 2 : 4);
    std::vector<profile> fitting;
    for (int step = 0; step < 100 && delay <= 1; ++step) {
        const double doppler = rounded(1e-6 * hertz * std::pow(1.1, step), 2);
        const profile path("own", hertz, delay, std::min(doppler, 1e6));
        if (sizes.fit(path) && ofdm::numerology(path).most_pilot_symbols == 4) {
            fitting.push_back(path);
        }
    }
    return fitting.empty() ? std::nullopt : std::optional(fitting[fitting.size() / 2]);
}

std::optional<profile>
profile_with(symbol_sizes sizes, const std::vector<tuning>& told, std::optional<double> hertz)
{
    std::vector<profile> usual;
    std::transform(told.begin(), told.end(), std::back_inserter(usual),
                   [](const tuning& signal) { return signal.path; });
    for (const std::string& name : profile_names()) {
        usual.emplace_back(name, profile(name).usual_bandwidth_hz);
    }
    std::multimap<double, profile> ranked;
    const auto add = [&](double rank, profile path, std::optional<double> bandwidth) {
        path.bandwidth_hz = bandwidth;
        if (path.sends == profile::signal::ofdm && bandwidth && sizes.fit(path)) {
            ranked.emplace(rank, path);
        }
    };
    for (const profile& path : usual) {
        const double width = path.bandwidth_hz.value_or(1);
        add(-1 / (1 + std::abs(hertz.value_or(0) - width)), path, hertz);
        add(path.has_own_band ? 1 : 0, path, path.bandwidth_hz);
    }
    // With no sample rate any bandwidth may be the true one, and a round one is the likeliest.
    for (int power = 7; power >= 3 && !hertz; --power) {
        for (int count = 1; count < 100; ++count) {
            add(2, profile("multipath"), count * std::pow(10, power));
        }
    }
    return ranked.empty() ? own_profile(sizes, hertz.value_or(1e6)) : ranked.begin()->second;
}

} // namespace

double symbol_period(const tuning& signal)
{
    if (signal.path.sends == profile::signal::ofdm) {
        return signal.sps * static_cast<double>(ofdm::numerology(signal.path).symbol()) /
               ofdm::own_sps;
    }
    const bool is_narrow = signal.path.sends == profile::signal::narrow_carrier;
    const carrier_format format = is_narrow ? narrow_format : carrier_format();
    return signal.sps * static_cast<double>(format.hertz) / static_cast<double>(format.symbols);
}

std::vector<tuning> tunings_with(const rhythm& found,
                                 const std::vector<tuning>& told,
                                 std::optional<double> sample_rate)
{
    const double centre = std::remainder(found.centre, 1);
    if (found.sends != profile::signal::ofdm) {
        const bool is_narrow = found.sends == profile::signal::narrow_carrier;
        const char* name = is_narrow ? "direct" : "low-peak";
        const double sps = found.period / symbol_period({profile(name), 1});
        return {{profile(name, bandwidth_at(sample_rate, sps)), sps, centre * sps}};
    }
    std::vector<tuning> signals;
    for (const double useful : spacings_near(found.carriers)) {
        const double prefix = 2 * std::round(useful * (found.period / found.useful - 1) / 2);
        const double sps = found.period / (useful + prefix);
        if (prefix < 2 || std::abs(found.useful / sps - useful) > 0.7) {
            continue;
        }
        if (const auto path =
                profile_with({useful, prefix}, told, bandwidth_at(sample_rate, sps))) {
            signals.push_back({*path, sps, centre * sps});
        }
    }
    return signals;
}

} // namespace gr::voronoi::modem
