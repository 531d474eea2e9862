// SPDX-License-Identifier: GPL-3.0-or-later
// The signal is sent with a flat spectrum. Another signal only adds to a part of it, a filter only
// takes a part away, and echoes do both all over it.
#include "modem/dsp/fft.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"
#include "modem/status/measurements.h"

namespace gr::voronoi::modem {
namespace {

constexpr size_t most_bins = 4096;

// The power in the signal's band from its lowest frequency up, and how far chance scatters it.
struct spectrum {
    spectrum(const sounding& heard, size_t least_pieces)
        : size(std::clamp<size_t>(
              power_of_two_from(heard.samples.size() / least_pieces + 1) / 2, 128, most_bins)),
          scatter(1 / std::sqrt(std::max<size_t>(heard.samples.size() / size, 1)))
    {
        const auto all = power_spectrum(heard.samples, size);
        const auto side = static_cast<size_t>(heard.flat_width * static_cast<double>(size) / 2);
        for (size_t bin = size - side; bin <= size + side; ++bin) {
            powers.push_back(all[bin % size] + 1e-30);
        }
        // It is flat if its lower half, or its middle without edges that are cut, lies as close
        // together as chance leaves it.
        const double closeness = 1.2 + 1.3 * scatter;
        median = quantile_of(powers, 0.45);
        is_flat = median < closeness * quantile_of(powers, 0.15);
        if (is_flat) {
            return;
        }
        const auto is_passed = [high = quantile_of(powers, 0.8)](double own) {
            return own > 0.3 * high;
        };
        const std::vector middle(std::find_if(powers.begin(), powers.end(), is_passed),
                                 std::find_if(powers.rbegin(), powers.rend(), is_passed).base());
        median = quantile_of(middle, 0.5);
        is_flat = 5 * middle.size() > 2 * powers.size() &&
                  quantile_of(middle, 0.7) < closeness * quantile_of(middle, 0.35);
    }

    size_t size;
    double scatter;
    std::vector<double> powers;
    double median;
    bool is_flat;
};

// The signal's correlation with itself at each lag, once no power is above `most`.
std::vector<double> correlation_of(const spectrum& fine, double most)
{
    std::vector<sample> values;
    for (const double power : fine.powers) {
        values.emplace_back(power > most ? fine.median : power);
    }
    const sample mean =
        std::accumulate(values.begin(), values.end(), sample()) / static_cast<float>(values.size());
    for (sample& value : values) {
        value = (value / mean - 1.0F) / static_cast<float>(values.size());
    }
    const auto lags = spectrum_of(values, fine.size);
    std::vector<double> squares(fine.size / 3);
    std::transform(lags.data(), lags.data() + squares.size(), squares.begin(), norm_of);
    return squares;
}

// Hum is like itself after each period of the mains and at few lags between, which sets it apart
// from an echo and from a tone.
void measure_hum(const sounding& heard, measurements& seen)
{
    const auto likeness = [&](double periods, double mains) {
        const auto lag = static_cast<size_t>(
            std::min(std::round(periods * heard.sps * seen.bandwidth_hz / mains), 1e9));
        const size_t count = heard.samples.size() - std::min(lag, heard.samples.size());
        return count < 4 * lag
                   ? 0
                   : std::abs(inner_product(heard.samples.data(), &heard.samples[lag], count)) /
                         energy_of(heard.samples.data(), count);
    };
    for (const double mains : {50, 60}) {
        const double own = std::min({likeness(1, mains), likeness(2, mains), likeness(3, mains)});
        const double between = (likeness(1.15, mains) + likeness(2.3, mains)) / 2;
        const double chance =
            2.5 * std::sqrt(heard.sps / static_cast<double>(heard.samples.size()));
        if (own > std::max({1.5 * between, chance, seen.hum_power})) {
            seen.hum_power = own / std::max(1 - own, 0.01);
            seen.mains_hz = mains;
        }
    }
}

// A path shows as one lag that stands out, and a room as a whole run of lags that do a little.
void measure_echoes(const sounding& heard, bool is_flat, measurements& seen)
{
    constexpr size_t run = 64;
    const spectrum fine(heard, 6);
    const auto squares = correlation_of(fine, (is_flat ? 1.5 + 6 * fine.scatter : 6) * fine.median);
    const double chance = 2 * std::pow(fine.scatter, 2) / static_cast<double>(fine.powers.size());
    const auto reach = static_cast<size_t>(heard.echo_reach * heard.sps);
    // Fades raise a whole frame's chance values, and a coarse spectrum shows only a room's start.
    const double least_room = (heard.pilots.empty() ? 1.5 : 4) * chance;
    const bool has_dips = quantile_of(fine.powers, 0.15) < (1 - 1.05 * fine.scatter) * fine.median;
    const double room_weight = 1 + 2500 / static_cast<double>(fine.size);
    std::vector<double> sums(squares.size()); // of the paths up to each lag
    double error = 0;
    double room = 0;
    double rooms = 0;
    for (size_t lag = reach + 1; lag < squares.size(); ++lag) {
        if ((lag - reach) % run == 1) {
            room = lag + run > squares.size()
                       ? 0
                       : quantile_of({&squares[lag], &squares[lag] + run}, 0.5);
            room = room > least_room && has_dips ? room_weight * room : 0;
            rooms += room * run;
        }
        const bool is_own = lag + 8 > heard.own_lag && lag < heard.own_lag + 8;
        const double path = squares[lag] > 14 * chance && !is_own ? squares[lag] : 0;
        // A path just beyond a cyclic prefix spoils only the edges of a symbol.
        const double share =
            3 * static_cast<double>(lag - reach) / static_cast<double>(heard.own_lag + 1);
        sums[lag] = sums[lag - 1] + std::max(path, room);
        error += heard.flat_width * std::max(path * std::min(share, 1.0), room);
    }
    if (error > seen.echo_error / 10) {
        seen.echo_error = std::max(seen.echo_error, error);
        seen.is_room = rooms > sums.back() / 2;
        const auto last = std::lower_bound(sums.begin(), sums.end(), 0.85 * sums.back());
        seen.delay_spread = static_cast<double>(last - sums.begin()) / heard.sps;
    }
}

} // namespace

void measure_in_frequency(const sounding& heard, measurements& seen)
{
    const spectrum coarse(heard, 24);
    const auto& powers = coarse.powers;
    const auto count = static_cast<double>(powers.size());
    const bool is_flat = coarse.is_flat;
    const double noise_share = 1 / (1 + 1 / std::min(seen.silence, seen.steady_error));
    for (const double power : powers) {
        const double level = power / coarse.median;
        seen.narrow_power +=
            level > (is_flat ? 1.2 + 5 * coarse.scatter : 20) ? (level - 1) / count : 0;
        seen.cut_share += is_flat && level < 0.25 + std::min(noise_share, 0.15) ? 1 / count : 0;
    }

    if (const auto& errors = heard.errors_by_band; !errors.empty()) {
        const double floor = 1.15 * quantile_of(errors, 0.25);
        const size_t worst = std::max_element(errors.begin(), errors.end()) - errors.begin();
        const double there = mean_of(powers, worst * powers.size() / errors.size(),
                                     (worst + 1) * powers.size() / errors.size() + 1);
        const double error = seen.steady_error * (1 - floor / mean_of(errors));
        const bool is_added = error < std::max(3 * seen.silence, 2 * seen.narrow_power);
        if (errors[worst] > 2.5 * floor &&
            there > (0.9 + std::min(2 * error, 0.3)) * coarse.median && is_added) {
            seen.narrow_error =
                std::max(error, std::min(seen.narrow_power, 0.9 * seen.steady_error));
        }
    } else {
        // With no pilots to tell, a strong station counts as the whole error.
        seen.narrow_error = seen.narrow_power > 0.2 ? 0.9 * seen.steady_error : 0;
    }
    if (seen.bandwidth_hz > 0) {
        measure_hum(heard, seen);
    }
    measure_echoes(heard, is_flat, seen);
}

} // namespace gr::voronoi::modem
