// SPDX-License-Identifier: GPL-3.0-or-later
// First along each tooth of the comb, and then across the teeth. A pilot that something has hit
// stands out from the first step, and counts for less when that is done again.
#include "modem/ofdm/channel_estimate.h"

#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"
#include "modem/ofdm/wiener.h"

#include <cmath>

namespace gr::voronoi::modem::ofdm {
namespace {

constexpr size_t least_rounds_for_fit = 8;
constexpr int most_passes = 3;
// A burst that is weaker than this many times the noise does little harm to the gains.
constexpr float harmful_level = 4;
// One that shows even before the channel is known.
constexpr float evident_level = 20;
const double median_of_power = std::log(2.0);

// The mean of so many powers of Gaussian noise passes this multiple once in a few thousand times.
double chance_level(double count) { return 1 + 3.4 / std::sqrt(count) + 3.5 / count; }

// Most of its power is within `reach`. The rest lets a strong signal follow more than the
// profile's.
spectrum_model usual_spectrum(double reach, double most_reach, double power, double noise_share)
{
    spectrum_model model =
        flat_spectrum(most_reach, power, power * noise_share / (1 + noise_share));
    const double inner = std::min(reach + model.spacing, most_reach);
    for (size_t line = 0; line < model.powers.size(); ++line) {
        model.powers[line] *=
            std::abs(model.frequency_of(line)) <= inner ? most_reach / inner : 0.01;
    }
    return model;
}

class tooth_tracker
{
public:
    tooth_tracker(const numerology& sizes,
                  const section& run,
                  const cells& pilots,
                  double noise_share)
        : symbol_levels(run.symbols(), 1), tooth_levels(run.teeth, 1),
          gains(run.teeth, run.symbols()), d_run(run), d_pilots(pilots)
    {
        for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
            powers.push_back(power_of(&pilots(0, tooth), run.rounds) + 1e-30);
        }
        if (run.rounds < least_rounds_for_fit) {
            const double power = power_of(pilots.values.data(), pilots.values.size());
            const double reach = 1.5 * sizes.doppler * static_cast<double>(sizes.symbol());
            follow(usual_spectrum(reach, 0.3 / static_cast<double>(run.symbol_step), power,
                                  noise_share));
            return;
        }
        // At first, a pilot's miss is its distance from the nearer of its neighbours.
        find_hits([&](size_t round, size_t tooth) {
            const sample own = pilots(round, tooth);
            return std::min(
                norm_of(own - pilots(round > 0 ? round - 1 : 1, tooth)),
                norm_of(own - pilots(round + 1 < run.rounds ? round + 1 : round - 1, tooth)));
        });
        for (float& level : symbol_levels) {
            level = level > evident_level ? level : 1;
        }
        for (int pass = 0; pass < most_passes; ++pass) {
            std::vector<float> levels(run.rounds);
            for (size_t round = 0; round < run.rounds; ++round) {
                levels[round] = static_cast<float>(
                    mean_of(symbol_levels, round * run.symbol_step, (round + 1) * run.symbol_step));
            }
            const auto model = fit_spectrum(pilots, run.symbol_step,
                                            0.36 / static_cast<double>(run.symbol_step), levels);
            follow(model);
            find_hits([&](size_t round, size_t tooth) {
                return norm_of(pilots(round, tooth) - gains(tooth, run.symbol_of(tooth, round)));
            });
            if (*std::max_element(symbol_levels.begin(), symbol_levels.end()) < harmful_level) {
                break;
            }
        }
    }

    // Multiples of the usual noise.
    std::vector<float> symbol_levels;
    std::vector<float> tooth_levels;
    cells gains; // a row for each tooth
    double usual_miss = 0;
    std::vector<double> powers; // of each tooth

private:
    void follow(const spectrum_model& model)
    {
        const size_t step = d_run.symbol_step;
        for (size_t turn = 0; turn < step; ++turn) {
            cells own(d_run.rounds, (d_run.teeth + step - 1 - turn) / step);
            for (size_t i = 0; i < own.columns; ++i) {
                std::copy_n(&d_pilots(0, turn + i * step), own.rows, &own(0, i));
            }
            std::vector<float> levels(own.rows);
            for (size_t round = 0; round < own.rows; ++round) {
                levels[round] = symbol_levels[round * step + turn];
            }
            const cells followed =
                interpolate(own, turn, step, d_run.symbols(), model, levels).values;
            for (size_t i = 0; i < own.columns; ++i) {
                for (size_t symbol = 0; symbol < followed.rows; ++symbol) {
                    gains(turn + i * step, symbol) = followed(symbol, i);
                }
            }
        }
    }

    // Medians tell the usual noise and each tooth's, whatever has hit fewer than half of the
    // pilots.
    template <class Miss>
    void find_hits(Miss miss_at)
    {
        std::vector<std::vector<double>> misses(d_run.teeth, std::vector<double>(d_run.rounds));
        std::vector<double> noises(d_run.teeth);
        for (size_t tooth = 0; tooth < d_run.teeth; ++tooth) {
            for (size_t round = 0; round < d_run.rounds; ++round) {
                misses[tooth][round] = miss_at(round, tooth);
            }
            noises[tooth] = quantile_of(misses[tooth], 0.5) / median_of_power + 1e-30;
        }
        const double usual = usual_miss = quantile_of(noises, 0.5);
        std::vector<double> sums(d_run.symbols());
        for (size_t tooth = 0; tooth < d_run.teeth; ++tooth) {
            const double level = noises[tooth] / usual;
            tooth_levels[tooth] = static_cast<float>(
                level > 0.3 + chance_level(static_cast<double>(d_run.rounds) / 2) ? level : 1);
            for (size_t round = 0; round < d_run.rounds; ++round) {
                sums[d_run.symbol_of(tooth, round)] +=
                    misses[tooth][round] / (usual * tooth_levels[tooth]);
            }
        }
        // A weak burst shows only over several symbols.
        const double each =
            static_cast<double>(d_run.teeth) / static_cast<double>(d_run.symbol_step);
        for (size_t symbol = 0; symbol < sums.size(); ++symbol) {
            const double own = sums[symbol] / each;
            const double around =
                std::min(mean_of(sums, symbol - std::min<size_t>(symbol, 3), symbol + 1),
                         mean_of(sums, symbol, symbol + 4)) /
                each;
            symbol_levels[symbol] = static_cast<float>(std::max(
                own > chance_level(each) ? own : 1, around > chance_level(4 * each) ? around : 1));
        }
    }

    const section& d_run;
    const cells& d_pilots;
};

// A notch or a tone also bends the gains of the teeth that it makes noisy, and no mean over time
// takes that off. The echoes are fitted as if those had what their neighbours imply.
interpolation across_teeth(const numerology& sizes, const section& run, const tooth_tracker& teeth)
{
    const double reach =
        std::min(0.42 / static_cast<double>(run.carrier_step),
                 (static_cast<double>(sizes.prefix) + 1) / static_cast<double>(sizes.size));
    std::vector<float> levels = teeth.tooth_levels;
    const auto through = [&](const spectrum_model& model) {
        return interpolate(teeth.gains, run.first_tooth, run.carrier_step, sizes.carriers, model,
                           levels);
    };
    // A filter behind the noise raises a tooth's gain with it, and bends nothing.
    const double power = quantile_of(teeth.powers, 0.5);
    std::vector<size_t> bent;
    for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
        if (levels[tooth] > harmful_level * std::max(teeth.powers[tooth] / power, 1.0)) {
            bent.push_back(tooth);
            levels[tooth] *= levels[tooth];
        }
    }
    if (bent.empty()) {
        return through(fit_spectrum(teeth.gains, run.carrier_step, reach, levels));
    }
    cells mended = teeth.gains;
    spectrum_model model = flat_spectrum(
        0.6 * reach, power_of(mended.values.data(), mended.values.size()), teeth.usual_miss / 4);
    for (int pass = 0; pass < 2; ++pass) {
        const cells implied = through(model).values;
        for (const size_t tooth : bent) {
            for (size_t symbol = 0; symbol < mended.columns; ++symbol) {
                mended(tooth, symbol) = implied(run.tooth_at(tooth), symbol);
            }
        }
        model = fit_spectrum(mended, run.carrier_step, reach);
    }
    return through(model);
}

// The mean of the values, if noise alone would not explain it. Each is the power that a cell has
// beyond what is expected.
struct excess_power {
    void add(float seen, float expected)
    {
        sum += seen - expected;
        squares += expected * expected;
    }
    float significant(size_t count) const
    {
        return std::abs(sum) > 4.5F * std::sqrt(squares) ? sum / static_cast<float>(count) : 0;
    }

    float sum = 0;
    float squares = 0;
};

// Pilots miss a tone or a narrow burst that lies between them.
void add_excess_powers(const cells& received, channel_estimate& channel)
{
    std::vector<excess_power> carriers(received.rows);
    for (size_t symbol = 0; symbol < received.columns; ++symbol) {
        excess_power own;
        for (size_t carrier = 0; carrier < received.rows; ++carrier) {
            own.add(norm_of(received(carrier, symbol)),
                    norm_of(channel.gains(carrier, symbol)) +
                        channel.noise * channel.colours[carrier]);
        }
        channel.bursts[symbol] =
            std::max(channel.bursts[symbol], std::abs(own.significant(received.rows)));
        for (size_t carrier = 0; carrier < received.rows && channel.bursts[symbol] == 0;
             ++carrier) {
            carriers[carrier].add(norm_of(received(carrier, symbol)),
                                  norm_of(channel.gains(carrier, symbol)) +
                                      channel.noise * channel.colours[carrier]);
        }
    }
    // A tone between two carriers leaks into the next ones with the square of the distance, and so
    // does what a notch takes.
    for (size_t source = 0; source < received.rows && received.columns >= 32; ++source) {
        const float excess = carriers[source].significant(received.columns);
        const float tone = std::max(excess, -excess / 2);
        for (size_t carrier = 0; carrier < received.rows && tone > 0; ++carrier) {
            const auto distance = static_cast<float>(static_cast<ptrdiff_t>(carrier - source));
            channel.tones[carrier] =
                std::max(channel.tones[carrier], tone / (1 + 6 * distance * distance));
        }
    }
}

// From what the final gains miss at the clean pilots, in their weaker and their stronger half.
void measure_noise(const section& run,
                   const cells& pilots,
                   const tooth_tracker& teeth,
                   channel_estimate& channel)
{
    struct half {
        double count = 1e-30;
        double power = 0;
        double noise = 0;
    } halves[2];
    for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
        for (size_t round = 0; round < run.rounds && teeth.tooth_levels[tooth] == 1; ++round) {
            const size_t symbol = run.symbol_of(tooth, round);
            const sample gain = channel.gains(run.tooth_at(tooth), symbol);
            if (teeth.symbol_levels[symbol] == 1) {
                half& own = halves[norm_of(gain) > channel.power ? 1 : 0];
                own = {own.count + 1, own.power + norm_of(gain),
                       own.noise + norm_of(pilots(round, tooth) - gain)};
            }
        }
    }
    const auto [weak, strong] = halves;
    const double noise = (weak.noise + strong.noise) / (weak.count + strong.count);
    const double power = (weak.power + strong.power) / (weak.count + strong.count);
    const double span = strong.power / strong.count - weak.power / weak.count;
    const bool shows_slope = span > power / 2 && std::min(weak.count, strong.count) > 50;
    const double slope =
        shows_slope ? std::clamp((strong.noise / strong.count - weak.noise / weak.count) / span,
                                 0.0, 0.9 * noise / power)
                    : 0;
    channel.distortion = static_cast<float>(slope);
    channel.noise = static_cast<float>(std::max(noise - slope * power, 1e-6 * channel.power));
}

// The same for each tooth, as far as they differ by more than chance, and linear between them.
void measure_colours(const section& run,
                     const cells& pilots,
                     const tooth_tracker& teeth,
                     channel_estimate& channel)
{
    std::vector<double> logarithms(run.teeth);
    double chance = 0;
    double spread = 1e-30;
    for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
        double sum = 1;
        double count = 1;
        for (size_t round = 0; round < run.rounds; ++round) {
            const size_t symbol = run.symbol_of(tooth, round);
            const sample gain = channel.gains(run.tooth_at(tooth), symbol);
            if (teeth.symbol_levels[symbol] == 1) {
                sum += norm_of(pilots(round, tooth) - gain) / channel.usual_noise(norm_of(gain));
                ++count;
            }
        }
        logarithms[tooth] = std::log(sum / count);
        chance += 1.5 / count;
        spread += std::pow(logarithms[tooth], 2);
    }
    const double share = std::max(1 - chance / spread, 0.0);
    for (size_t carrier = 0; carrier < run.carriers && share > 0; ++carrier) {
        const size_t place = carrier - std::min(carrier, run.first_tooth);
        const size_t below = place / run.carrier_step;
        const double past =
            static_cast<double>(place % run.carrier_step) / static_cast<double>(run.carrier_step);
        channel.colours[carrier] = static_cast<float>(
            (1 - past) * std::exp(share * logarithms[below]) +
            past * std::exp(share * logarithms[std::min(below + 1, run.teeth - 1)]));
    }
}

} // namespace

channel_estimate::channel_estimate(const numerology& sizes,
                                   const section& run,
                                   const cells& received,
                                   double noise_share)
    : colours(received.rows, 1), bursts(received.columns), tones(received.rows)
{
    const cells pilots = gains_at_pilots(run, received);
    const tooth_tracker teeth(sizes, run, pilots, noise_share);
    auto across = across_teeth(sizes, run, teeth);
    gains = std::move(across.values);
    power = std::max(power_of(gains.values.data(), gains.values.size()), 1e-20);

    // The gains have followed a share of the pilots' own noise, which their misses then lack.
    measure_noise(run, pilots, teeth, *this);
    measure_colours(run, pilots, teeth, *this);
    const double error = quantile_of({across.errors.begin(), across.errors.end()}, 0.5);
    error_share =
        static_cast<float>(std::min(error / (error + usual_noise(static_cast<float>(power))), 0.5));
    noise /= 1 - error_share;
    distortion /= 1 - error_share;

    const float usual = usual_noise(static_cast<float>(power));
    std::transform(teeth.symbol_levels.begin(), teeth.symbol_levels.end(), bursts.begin(),
                   [=](float level) { return (level - 1) * usual; });
    std::transform(across.errors.begin(), across.errors.end(), tones.begin(),
                   [=](float own) { return std::max(own - static_cast<float>(error), 0.0F); });
    add_excess_powers(received, *this);
}

} // namespace gr::voronoi::modem::ofdm
