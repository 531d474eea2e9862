// SPDX-License-Identifier: GPL-3.0-or-later
// The common turn of each round's pilots against those before them steers the carrier. Only where
// they miss by more than usual does it look for a jump.
#include "modem/ofdm/tracker.h"

#include "modem/dsp/statistics.h"

#include <Eigen/Core>

#include <cmath>
#include <utility>

namespace gr::voronoi::modem::ofdm {
namespace {

// A round turns by this many radians more than expected only if the tuning has stepped.
constexpr double sudden_turn = 1.8;
// The carrier counts as still while its deviation is under this share of the profile's shift.
// Noise feigns a deviation, so the share grows with that.
constexpr double still_share = 0.4;

// What the step from one round to the next showed of the carrier's speed.
struct reading {
    double speed = 0;
    double weight = 1e-6;
};

// The value of a line through the readings around each, whose weights fall by e over `reach`.
std::vector<double> smoothed(const std::vector<reading>& readings, double reach)
{
    // Sums of w, w x, w x^2, w y and w x y.
    using sums = Eigen::Vector<double, 5>;
    std::vector<sums> totals(readings.size(), sums::Zero());
    for (const double side : {-1, 1}) {
        sums past = sums::Zero();
        for (size_t i = 0; i < readings.size(); ++i) {
            const size_t index = side < 0 ? i : readings.size() - 1 - i;
            const auto [speed, weight] = readings[index];
            const sums own(weight, 0, 0, weight * speed, 0);
            past += sums(0, side * past[0], 2 * side * past[1] + past[0], 0, side * past[3]);
            past *= std::exp(-1 / reach);
            totals[index] += past + own / 2;
            past += own;
        }
    }
    std::vector<double> values(totals.size());
    std::transform(totals.begin(), totals.end(), values.begin(), [](const sums& own) {
        const double spread = own[2] + own[0] / 20;
        return (spread * own[3] - own[1] * own[4]) / (spread * own[0] - own[1] * own[1]);
    });
    return values;
}

class tracker
{
public:
    tracker(pilot_reader& reader, double start, double frequency, double noise)
        : d_reader(reader), d_sizes(reader.sizes), d_run(reader.run), d_step(d_run.symbol_step),
          d_round(static_cast<double>(d_step * d_sizes.symbol())),
          d_unit(2 * pi * static_cast<double>(d_sizes.symbol())),
          d_fading_share(d_sizes.fades ? std::pow(pi * d_sizes.doppler * d_round, 2) : 0),
          d_first_share(std::min(noise / (1 + noise) + d_fading_share + 0.02, 1.0)), d_noise(noise),
          d_pilots(d_run.rounds, d_run.teeth), d_phases(d_run.symbols()), d_readings(d_run.rounds),
          d_turns(d_run.teeth), d_lock{start, d_unit * frequency}, d_speed(d_lock.speed)
    {
    }

    first_look follow() &&
    {
        for (size_t round = 0; round < d_run.rounds; ++round) {
            keep(round * d_step, (round + 1) * d_step);
            d_speed += d_slope;
            d_readings[round].speed = d_speed;
            if (round > 0 && (round - 1) * d_step >= d_settled && !steer(round) && !d_troubled) {
                d_troubled = round;
            }
            d_lock.set_speed(d_speed + 1.5 * d_slope, (round + 1) * d_step);
            if (d_troubled && (round < *d_troubled + 4 || round % 4 == 0)) {
                look_for_jump(*d_troubled, round + 1);
            }
        }
        fit_clock();
        d_course.clock = d_reader.clock();
        straighten(smooth_speeds());
        return {std::move(d_course), std::move(d_pilots)};
    }

private:
    void keep(size_t first, size_t end)
    {
        d_reader.read(d_lock, first, end, d_pilots);
        for (size_t symbol = first; symbol < end; ++symbol) {
            d_phases[symbol] = d_lock.phase_at(symbol);
        }
    }

    // The noise itself varies, however many pilots measure it.
    bool looks_usual(const comparison& seen) const
    {
        const double chance = std::max(1 + 4.5 / std::sqrt(seen.count), 1.5);
        return seen.miss() < std::max(chance * d_usual, 1.5 * d_fading_share * seen.level());
    }

    // In a wide band, the clock's error alone makes the first rounds differ.
    comparison with_clock(const comparison& without)
    {
        follow_clock(1, 0);
        const comparison seen = d_reader.compare(d_pilots, 0, 2);
        std::fill(d_turns.begin(), d_turns.end(), 0);
        d_next_fit = 1;
        if (looks_usual(seen)) {
            return seen;
        }
        d_reader.set_clock(0);
        return without;
    }

    // False if the round is not as expected.
    bool steer(size_t round)
    {
        comparison seen = d_reader.compare(d_pilots, round - 1, round + 1);
        d_usual = d_usual > 0 ? d_usual : d_first_share * seen.level();
        if (round == 1 && !looks_usual(seen)) {
            seen = with_clock(seen);
        }
        const bool is_usual = looks_usual(seen);
        if (!is_usual && seen.likeness() < 0.5) {
            return false;
        }
        const auto step = static_cast<double>(d_step);
        const size_t first = round * d_step;
        const double taken =
            mean_of(d_phases, first, first + d_step) - mean_of(d_phases, first - d_step, first);
        const wide sum = careful_sum(round, seen.sum);
        const double turn = std::remainder(taken + std::arg(sum) - d_speed * step, 2 * pi);
        const double variance =
            1e-4 + d_usual * (1 + d_usual / seen.level()) / (std::abs(sum) + 1e-30);
        if (std::abs(turn) > sudden_turn && variance < 0.03 && d_count > 0) {
            return false;
        }
        d_readings[round] = {d_speed + turn / step, std::max(1 / variance, reading().weight)};
        const double gain = (d_sizes.fades ? 0.3 : 0.8) * std::min(0.1 / std::sqrt(variance), 1.0);
        d_slope += d_count > 0 ? turn / step * gain * gain / 3 : 0;
        // In much noise, the first readings could steer it to where the pilots alias.
        d_speed += turn / step * std::max(gain, 1 / (static_cast<double>(++d_count) + 4 * d_noise));
        if (is_usual && !d_troubled) {
            d_usual += (seen.miss() + 1e-4 * seen.level() - d_usual) / 5;
            follow_clock(round, std::arg(seen.sum));
        }
        return is_usual;
    }

    // Without the pilots that a burst or a tone has hit.
    wide careful_sum(size_t round, wide rough) const
    {
        const auto back = sample(std::conj(rough) / (std::abs(rough) + 1e-30));
        const auto scale = static_cast<float>(1 / (12 * d_usual + 1e-20));
        wide sum;
        for (size_t tooth = 0; tooth < d_run.teeth; ++tooth) {
            const sample own = d_reader.pilot(d_pilots, round, tooth, round - 1);
            const sample last = d_pilots(round - 1, tooth);
            const float miss = scale * norm_of(product(own, back) - last);
            sum += product(own, std::conj(last)) / (1 + miss * miss);
        }
        return sum;
    }

    // The clock turns each tooth by its place. The fit is dear, so it comes ever more seldom.
    void follow_clock(size_t round, double common_turn)
    {
        const auto back = sample(std::polar(1.0, -common_turn));
        for (size_t tooth = 0; tooth < d_run.teeth; ++tooth) {
            d_turns[tooth] += product(product(d_pilots(round, tooth), back),
                                      std::conj(d_pilots(round - 1, tooth)));
        }
        if (round >= d_next_fit && round + 2 < d_run.rounds) {
            d_next_fit = 3 * round;
            fit_clock();
        }
    }

    void fit_clock()
    {
        const double spacing = d_reader.tooth_spacing();
        const double most = std::min(most_clock_error * d_round, 0.4 / spacing);
        const double delay = best_within(most, 8 + static_cast<int>(4 * most), [&](double own) {
            return std::norm(sum_along(d_turns, -own * spacing));
        });
        d_reader.set_clock(delay / d_round);
    }

    void look_for_jump(size_t troubled, size_t end)
    {
        auto found = find_again(d_reader, d_pilots, d_lock, {troubled, end, d_settled, d_usual});
        if (!found) {
            return;
        }
        d_troubled.reset();
        d_usual = std::clamp(found->miss, d_usual, 2 * d_usual);
        jump& place = found->place;
        const double step = found->next.speed - d_speed - 2.5 * d_slope;
        if (std::abs(step) * static_cast<double>(d_step) > sudden_turn) {
            place.frequency = step / d_unit;
            d_speed += step;
        } else if (place.samples == 0 && (d_sizes.fades || !found->has_turned)) {
            return;
        }
        d_course.jumps.push_back(place);
        d_lock = found->next;
        d_settled = std::max(place.first_whole, troubled * d_step);
        std::fill(d_readings.data() + troubled, d_readings.data() + end, reading{d_speed});
        keep(place.symbol(), end * d_step);
    }

    // Of each symbol. The smoothing keeps the steps, and reaches the farther the less sure the
    // readings are. In fading it reaches so far that it does not follow the paths' own phases.
    std::vector<double> smooth_speeds()
    {
        std::vector<double> speeds(d_run.symbols());
        for (const jump& place : d_course.jumps) {
            for (size_t symbol = place.symbol(); symbol < speeds.size(); ++symbol) {
                speeds[symbol] += d_unit * place.frequency;
            }
        }
        std::vector<double> weights(d_run.rounds);
        for (size_t round = 0; round < d_run.rounds; ++round) {
            d_readings[round].speed -= speeds[round * d_step];
            weights[round] = d_readings[round].weight;
        }
        const auto smooth =
            smoothed(d_readings,
                     std::max(d_sizes.fades ? 8 : 0.6, 16 / std::sqrt(quantile_of(weights, 0.7))));
        for (size_t symbol = 0; symbol < speeds.size(); ++symbol) {
            const size_t next = std::min(symbol / d_step + 1, smooth.size() - 1);
            const double rounds = (static_cast<double>(symbol) + 0.5) / static_cast<double>(d_step);
            const double slope = next > 0 ? smooth[next] - smooth[next - 1] : 0;
            speeds[symbol] += smooth[next] + (rounds - static_cast<double>(next)) * slope;
        }
        return speeds;
    }

    // Puts these speeds in the place of those that were steered.
    void straighten(const std::vector<double>& speeds)
    {
        const double mean = mean_of(speeds);
        d_course.frequency = mean / d_unit;
        double squares = 0;
        for (const double speed : speeds) {
            squares += std::pow(d_course.wander.emplace_back((speed - mean) / d_unit), 2);
        }
        if (std::sqrt(squares / static_cast<double>(speeds.size())) <
            still_share * (1 + d_noise) * d_sizes.doppler) {
            d_course.wander.clear();
        }
        double phase = 0;
        for (size_t symbol = 0; symbol < speeds.size(); ++symbol) {
            const double speed = d_course.wander.empty() ? mean : speeds[symbol];
            const auto back = sample(std::polar(1.0, d_phases[symbol] - phase - speed / 2));
            for (size_t tooth = symbol % d_step; tooth < d_run.teeth; tooth += d_step) {
                d_pilots(symbol / d_step, tooth) *= back;
            }
            phase += speed;
        }
    }

    pilot_reader& d_reader;
    const numerology& d_sizes;
    const section& d_run;
    size_t d_step;
    double d_round; // in samples
    double d_unit;  // the speed of one cycle a sample
    // A pilot misses by these shares of its power: in the profile's fading, and as the head tells.
    double d_fading_share;
    double d_first_share;
    double d_noise;

    cells d_pilots;
    std::vector<double> d_phases; // that were taken off each symbol
    std::vector<reading> d_readings;
    std::vector<wide> d_turns; // of each tooth from round to round, without the carrier's
    size_t d_next_fit = 1;
    course d_course;

    lock d_lock;
    double d_speed; // of the carrier at the last reading, and its growth in a round
    double d_slope = 0;
    size_t d_count = 0;               // of the readings
    double d_usual = 0;               // a pilot's miss
    std::optional<size_t> d_troubled; // the round since which the lock is in doubt
    size_t d_settled = 0;             // the first symbol after the last jump
};

} // namespace

first_look track(pilot_reader& reader, double start, double frequency, double noise)
{
    return tracker(reader, start, frequency, noise).follow();
}

} // namespace gr::voronoi::modem::ofdm
