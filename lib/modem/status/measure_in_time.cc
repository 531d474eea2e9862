// SPDX-License-Identifier: GPL-3.0-or-later
// The pilots and the input's power tell three faults apart. A burst spoils the pilots by as much
// power as it adds. A jump in timing spoils them and adds none. A fade changes their level and
// leaves them in step.
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"
#include "modem/status/measurements.h"

namespace gr::voronoi::modem {
namespace {

constexpr size_t slot_pilots = 8;
constexpr size_t least_slots = 3;
constexpr double cell_symbols = 32;
// Chance seldom takes a slot's error to this multiple of the usual one.
constexpr double spoilt_ratio = 4;

// The mean of `value` over the pilots of these rounds.
template <class Value>
auto over_pilots(const sounding& heard, size_t first, size_t end, Value value)
{
    decltype(value(heard.pilots[0].data())) sum{};
    for (const auto& tooth : heard.pilots) {
        for (size_t round = first; round < end; ++round) {
            sum += value(&tooth[round]);
        }
    }
    return sum / static_cast<float>((end - first) * heard.pilots.size());
}

// A pilot's squared distance from the line between two others, scaled so that noise has its power.
float bend(const sounding::pilot* own, ptrdiff_t reach)
{
    return norm_of(own->gain - (own[-reach].gain + own[reach].gain) / 2.0F) / 1.5F;
}

// What neighbouring cells share of their power's changes, without chance and without gaps.
double level_variance(const std::vector<float>& cells, size_t first, size_t end, double least)
{
    std::vector<double> levels;
    std::copy_if(cells.data() + std::min(first, end), cells.data() + end,
                 std::back_inserter(levels), [=](float cell) { return cell > least; });
    if (levels.size() < 32) {
        return 0;
    }
    const double shared = std::inner_product(levels.begin() + 1, levels.end(), levels.begin(), 0.0);
    return shared / static_cast<double>(levels.size() - 1) / std::pow(mean_of(levels), 2) - 1;
}

// Finds the noise floor, short bursts, and a signal that stops within two cells, as no fade does.
void measure_power(const sounding& heard, measurements& seen)
{
    const auto size = static_cast<size_t>(cell_symbols * heard.sps);
    const auto cells = energies_of(heard.samples, size);
    const size_t end = std::min(cells.size(), heard.signal_end / size);
    const double mean = mean_of(cells, 0, end) + 1e-30;
    const auto least_of = [&](size_t first, size_t count) -> double {
        return *std::min_element(&cells[first],
                                 cells.data() + std::min(first + count, cells.size()));
    };
    const double guard =
        power_of(heard.silence.data(), heard.silence.size()) * static_cast<double>(size);
    // The guard may hold a burst, or the frame that this preamble closes.
    const double floor = cells.empty() ? guard : std::min(guard, 2 * least_of(0, cells.size()));
    // Exact zeros come from a squelch or a gap, and tell nothing of the noise.
    seen.silence = mean > floor && floor > 1e-9 * mean ? floor / (mean - floor) : INFINITY;

    const size_t first = heard.pilots.empty() ? end : static_cast<size_t>(heard.first_pilot) / size;
    seen.level_variance = level_variance(cells, first, end, 0.2 * mean);
    for (size_t cell = std::max<size_t>(first, 5); cell < end; ++cell) {
        const double before = mean_of(cells, cell - 5, cell - 1);
        const bool is_silent =
            cells[cell] < 0.01 * before + (guard < 0.15 * before ? 2 * guard : 0);
        if (cells[cell] < 1e-9 * mean ||
            (is_silent && cells[cell] < 0.2 * before && cells[cell - 2] > 0.65 * before &&
             before > 0.7 * mean && seen.level_variance < 0.15)) {
            seen.jump_at = static_cast<double>(cell) / static_cast<double>(end);
            return;
        }
        const double around =
            cell + 2 < end ? std::max(least_of(cell - 4, 3), least_of(cell + 2, 3)) : mean;
        if (cells[cell] > 2.8 * around && cell + 2 < end) {
            seen.burst_power += (cells[cell] - 1.2 * around) / mean / static_cast<double>(end);
            seen.burst_share += 1 / static_cast<double>(end);
        }
    }
}

// Noise bends the pilots alike over any reach, and motion bends them more over a longer one.
void measure_motion(const sounding& heard, measurements& seen, double unit)
{
    const auto mean = [&](auto value) {
        return over_pilots(heard, 2, heard.pilots[0].size() - 2, value) / unit;
    };
    const double near = mean([](auto* own) { return bend(own, 1); });
    const double far = mean([](auto* own) { return bend(own, 2); });
    const double in_level = mean([](auto* own) {
        const float line = (std::abs(own[-2].gain) + std::abs(own[2].gain)) / 2;
        return std::pow(std::abs(own->gain) - line, 2) / 0.75;
    });
    // Pilots that are strangers to the next in time may still agree across the band.
    std::complex<double> across;
    for (size_t tooth = heard.turns; tooth < heard.pilots.size(); ++tooth) {
        for (size_t round = 0; round < heard.pilots[0].size(); ++round) {
            across += heard.pilots[tooth][round].gain *
                      std::conj(heard.pilots[tooth - heard.turns][round].gain);
        }
    }
    const auto count = static_cast<double>(heard.pilots.size() * heard.pilots[0].size());
    const double level = mean([](auto* own) { return norm_of(own->gain); });
    const double chance = 1.15 + 3 / std::sqrt(count);
    const bool outruns_pilots = near > 0.3 * level && std::abs(across) / count / unit >
                                                          std::max(level - near, 0.0) + 0.1 * level;
    const double noise = std::min({seen.silence, heard.head_error, in_level});
    const bool jitters = far > 1.3 * chance * in_level && in_level - noise < 0.15 * (far - noise);
    if (far > chance * near || outruns_pilots || jitters) {
        seen.motion = outruns_pilots ? near : std::max(far - near, near - in_level);
        // A spread of s radians a round bends pilots two rounds apart by 8 s^4.
        seen.doppler = std::max(std::pow(far / 2, 0.25), outruns_pilots ? 2.5 * near : 0) /
                       (2 * pi * heard.pilot_step / heard.sps);
    }
}

// Sums over some of a frame's slots.
struct part {
    double count = 0;
    double error = 0;
    double level = 0;
    double input = 0;
    double hit = 0; // the share of a slot's pilots
};

size_t rounds_in_slot(const sounding& heard)
{
    return (slot_pilots - 1) / std::max<size_t>(heard.pilots.size(), 1) + 1;
}

// Tells bursts from a jump. `unit` is the signal's power at a pilot, and the first spoilt slot lies
// at this `start` of the frame.
void explain_spoilt(const sounding& heard,
                    const part& good,
                    const part& spoilt,
                    double unit,
                    double start,
                    measurements& seen)
{
    const double share = seen.spoilt_share = spoilt.count / (spoilt.count + good.count);
    const double head_input =
        power_of(heard.samples.data(), static_cast<size_t>(heard.first_pilot));
    const double added = spoilt.error / spoilt.count / unit - seen.steady_error;
    const double rise =
        spoilt.input / spoilt.count / (good.count > 1 ? good.input / good.count : head_input) - 1;
    const double doubt =
        std::sqrt(heard.sps / heard.pilot_step / static_cast<double>(rounds_in_slot(heard)) /
                  std::min(spoilt.count, std::max(good.count, 1.0)));
    const double coherent = (spoilt.level - spoilt.error) / spoilt.count / unit;
    const bool keeps_level = added > 1 || (coherent > 0.6 && coherent < 1.4);
    // A weak burst's own power is lost among the signal's changes.
    const bool adds_power =
        (rise > 2.5 * doubt || (added < 0.05 && added > 6 * seen.steady_error)) &&
        rise + 2 * doubt > 0.3 * added && keeps_level && share < 0.8;
    // Motion goes on all the time, and a click hits single pilots.
    const bool is_isolated =
        seen.steady_error < 0.6 * seen.error && share < 0.2 && seen.motion < 2 * seen.error;
    if (is_isolated || (adds_power && seen.steady_error < 0.1 * seen.error && rise > 0.3)) {
        seen.motion = 0;
    }
    if (seen.motion > 0.3 * seen.error) {
        return;
    }
    if (rise + 2 * doubt < 0.4 * std::min(added, 1.0) && (start > 0 || good.count > 2) &&
        added > std::max(0.03, share < 0.1 ? 6 * seen.steady_error : 0) &&
        spoilt.hit > 0.55 * spoilt.count && seen.burst_power < added * share / 4) {
        seen.jump_at = start;
    } else if (adds_power && added * share > seen.burst_power) {
        seen.burst_power = added * share;
        seen.burst_share = share;
    }
}

} // namespace

void measure_in_time(const sounding& heard, measurements& seen)
{
    measure_power(heard, seen);
    // A header that cannot be read shows no error beyond its own power, or that of the noise.
    const double most_error = heard.pilots.empty() ? std::max(seen.silence, 1.0) : INFINITY;
    seen.error = seen.steady_error = std::min(heard.head_error, most_error);

    // Where the signal stops, the timing may have jumped before.
    const double whole = std::fmin(seen.jump_at, 1);
    const auto rounds =
        static_cast<size_t>(heard.pilots.empty() ? 0 : whole * heard.pilots[0].size());
    const size_t each = rounds_in_slot(heard);
    if (rounds < least_slots * each + 4) {
        return;
    }
    std::vector<double> errors;
    std::vector<double> levels;
    std::vector<double> inputs;
    for (size_t first = 1; first + each < rounds; first += each) {
        const auto mean = [&](auto value) {
            return over_pilots(heard, first, first + each, value);
        };
        // Neither a tracker that the fault has misled, nor motion that it follows, counts.
        errors.push_back(std::min(mean([](auto* own) { return bend(own, 1); }),
                                  1.5F * mean([](auto* own) { return own->miss; })));
        levels.push_back(mean([](auto* own) { return norm_of(own->gain); }));
        const auto index_of = [&](size_t round) {
            const double place = heard.first_pilot + heard.pilot_step * static_cast<double>(round);
            return std::min(static_cast<size_t>(place), heard.samples.size());
        };
        inputs.push_back(power_of(heard.samples.data() + index_of(first),
                                  index_of(first + each) - index_of(first)));
    }
    // The head shows the usual error even if nearly all of the frame is spoilt.
    const double usual =
        std::min(quantile_of(errors, 0.25) / 0.7, 2 * heard.head_error * quantile_of(levels, 0.5));
    part parts[2];
    std::vector<double> signals;
    size_t first_spoilt = errors.size();
    for (size_t slot = 0; slot < errors.size(); ++slot) {
        const bool is_spoilt = errors[slot] > spoilt_ratio * usual;
        part& own = parts[is_spoilt ? 1 : 0];
        const double hit =
            over_pilots(heard, 1 + slot * each, 1 + (slot + 1) * each,
                        [&](auto* one) { return one->miss > spoilt_ratio * usual ? 1.0 : 0.0; });
        own = {own.count + 1, own.error + errors[slot], own.level + levels[slot],
               own.input + inputs[slot], own.hit + hit};
        first_spoilt = is_spoilt ? std::min(first_spoilt, slot) : first_spoilt;
        if (!is_spoilt) {
            signals.push_back(std::max(levels[slot] - usual, usual / 10) + 1e-20);
        }
    }
    const auto [good, spoilt] = parts;
    const double unit = good.count > 0 ? mean_of(signals) : mean_of(levels) + 1e-20;
    seen.error = mean_of(errors) / unit;
    seen.steady_error = good.count > 0 ? good.error / good.count / unit : heard.head_error;
    measure_motion(heard, seen, unit);
    if (signals.size() >= least_slots) {
        const double weakest = quantile_of(signals, 0.05);
        const double fade_db = 10 * std::log10(quantile_of(signals, 0.9) / weakest);
        // Noise alone moves a slot's level by this much.
        if (fade_db > std::max(2 + 12 * std::sqrt(seen.steady_error), seen.fade_db)) {
            seen.fade_db = fade_db;
            seen.fade_loss = unit / weakest;
        }
    }
    if (seen.motion > seen.error && seen.fade_db > 0) { // a quick fade's crests are no bursts
        seen.burst_power = 0;
    }
    if (spoilt.count > 0) {
        const double start = static_cast<double>(first_spoilt) / static_cast<double>(errors.size());
        explain_spoilt(heard, good, spoilt, unit, whole * start, seen);
    }
}

} // namespace gr::voronoi::modem
