// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/alignment.h"

#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"
#include "modem/ofdm/best_fit.h"
#include "modem/ofdm/wiener.h"

#include <cmath>

namespace gr::voronoi::modem::ofdm {
namespace {

// So that a burst has no more say than the signal.
void limit_sizes(cells& pilots)
{
    std::vector<double> powers(pilots.values.size());
    std::transform(pilots.values.begin(), pilots.values.end(), powers.begin(), norm_of);
    const auto most = static_cast<float>(6 * quantile_of(powers, 0.75));
    limit_power(pilots.values.data(), pilots.values.size(), most, most);
}

class aligner
{
public:
    aligner(const pilot_reader& reader, cells pilots)
        : d_reader(reader), d_sizes(reader.sizes), d_run(reader.run), d_pilots(std::move(pilots))
    {
        limit_sizes(d_pilots);
    }

    // Fading turns the teeth too, and so feigns a clock error. But only the true clock keeps each
    // echo at one delay, which makes their profile sharpest.
    double further_clock(const cells& rounds) const
    {
        constexpr size_t least_parts = 16;
        if (d_run.rounds < 2 * least_parts) {
            return 0;
        }
        const auto length = static_cast<double>(d_run.symbols() * d_sizes.symbol());
        const double reach = std::min(
            0.6 * d_sizes.doppler / d_reader.frequency_of(d_run.teeth - 1), 2 * most_clock_error);
        // A clock that turned a tooth against the next by a whole cycle a part would be as sharp.
        const double turns = reach * length * d_reader.tooth_spacing();
        const size_t parts = std::max(least_parts, static_cast<size_t>(8 * turns));
        const size_t lags = std::min<size_t>(d_run.teeth, 24);
        std::vector<std::vector<wide>> sums(lags, std::vector<wide>(parts));
        for (size_t round = 0; round < d_run.rounds; ++round) {
            for (size_t lag = 1; lag < lags; ++lag) {
                sums[lag][round * parts / d_run.rounds] +=
                    inner_product(&rounds(0, round), &rounds(lag, round), d_run.teeth - lag);
            }
        }
        const double part = length / static_cast<double>(parts);
        const auto sharpness = [&](double clock) {
            double sum = 0;
            for (size_t lag = 1; lag < lags; ++lag) {
                sum += std::norm(sum_along(sums[lag], -clock * part * d_reader.tooth_spacing() *
                                                          static_cast<double>(lag)));
            }
            return sum;
        };
        const int steps = 16 + static_cast<int>(2 * turns * static_cast<double>(lags));
        const double best = best_within(reach, steps, sharpness);
        return sharpness(best) > 1.02 * sharpness(0) ? best : 0;
    }

    // The pilots as they would be without this clock error, with a column for each round.
    cells corrected(double clock) const
    {
        cells rounds(d_run.teeth, d_run.rounds);
        const auto symbol = static_cast<double>(d_sizes.symbol());
        for (size_t tooth = 0; tooth < d_run.teeth; ++tooth) {
            const double speed = 2 * pi * clock * d_reader.frequency_of(tooth);
            const double first = symbol * (static_cast<double>(d_run.symbol_of(tooth, 0)) + 0.5);
            const wide turn =
                std::polar(1.0, speed * symbol * static_cast<double>(d_run.symbol_step));
            wide phasor = std::polar(1.0, speed * first);
            for (size_t round = 0; round < d_run.rounds; ++round, phasor *= turn) {
                rounds(tooth, round) = product(d_pilots(round, tooth), sample(phasor));
            }
        }
        return rounds;
    }

    // Where the least of the echoes falls outside the prefix, and else in their middle.
    double best_delay(const cells& rounds) const
    {
        const spectrum_model echoes = fit_spectrum(rounds, d_run.carrier_step,
                                                   0.44 / static_cast<double>(d_run.carrier_step));
        const auto half = static_cast<double>(d_sizes.prefix) / 2;
        return best_within((d_sizes.fades ? 1.5 : 4) * half, 16, [&](double middle) {
            double cost = 0;
            for (size_t line = 0; line < echoes.powers.size(); ++line) {
                const double distance = std::abs(middle + echoes.frequency_of(line) *
                                                              static_cast<double>(d_sizes.size));
                const double square = distance * distance / (half * half);
                cost +=
                    echoes.powers[line] * (std::max(distance - half, 0.0) + 0.02 * square * square);
            }
            return -cost;
        });
    }

private:
    const pilot_reader& d_reader;
    const numerology& d_sizes;
    const section& d_run;
    cells d_pilots;
};

} // namespace

// From one round to the next, the carrier turns all teeth alike, and the clock each by its place.
first_look hold_steady(pilot_reader& reader, double start, double frequency)
{
    const section& run = reader.run;
    const auto symbol = static_cast<double>(reader.sizes.symbol());
    const double round = symbol * static_cast<double>(run.symbol_step);
    first_look seen{{}, {run.rounds, run.teeth}};
    reader.read({start, 2 * pi * symbol * frequency}, 0, run.symbols(), seen.pilots);
    limit_sizes(seen.pilots);
    std::vector<wide> turns(run.teeth);
    for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
        const sample* own = &seen.pilots(0, tooth);
        turns[tooth] = inner_product(own, own + 1, run.rounds - 1);
    }
    const auto sum_at = [&](double clock) {
        return sum_along(turns, -clock * round * reader.tooth_spacing()) *
               std::polar(1.0, 2 * pi * clock * round * reader.frequency_of(0));
    };
    const int steps = 8 + static_cast<int>(4 * most_clock_error * round);
    seen.found.clock =
        best_within(most_clock_error, steps, [&](double own) { return std::norm(sum_at(own)); });
    seen.found.frequency = frequency + std::arg(sum_at(seen.found.clock)) / (2 * pi * round);
    reader.read({start, 2 * pi * symbol * seen.found.frequency}, 0, run.symbols(), seen.pilots);
    return seen;
}

course align(const pilot_reader& reader, first_look seen)
{
    const aligner frame(reader, std::move(seen.pilots));
    course& found = seen.found;
    found.clock += frame.further_clock(frame.corrected(found.clock));
    found.delay = frame.best_delay(frame.corrected(found.clock));
    return std::move(found);
}

} // namespace gr::voronoi::modem::ofdm
