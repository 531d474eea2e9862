// SPDX-License-Identifier: GPL-3.0-or-later
// The prefixes of the next symbols tell roughly where the signal has gone, and the pilots on both
// sides of the jump tell that exactly.
#include "modem/ofdm/jumps.h"

#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"

#include <cmath>

namespace gr::voronoi::modem::ofdm {
namespace {

// A signal that has gone is sought within so many symbols, or within so many carriers.
constexpr int most_symbols_off = 4;
constexpr int most_carriers_off = 6;
// Over so many rounds, every echo of a fading path has shown.
constexpr size_t remembered_rounds = 32;

// Calls visit(tooth, round before, round after) with the nearest whole pilots.
template <class Visit>
void for_each_across(const section& run, const jump& place, Visit visit)
{
    for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
        const size_t early = run.symbol_step - 1 - tooth % run.symbol_step;
        const size_t lost = (place.first_lost + early) / run.symbol_step;
        const size_t whole = (place.first_whole + early) / run.symbol_step;
        if (lost > 0 && whole < run.rounds) {
            visit(tooth, lost - 1, whole);
        }
    }
}

class jump_search
{
public:
    jump_search(pilot_reader& reader, const cells& pilots, const lock& old, const trouble& doubt)
        : d_reader(reader), d_sizes(reader.sizes), d_run(reader.run), d_pilots(pilots), d_old(old),
          d_doubt(doubt), d_step(d_run.symbol_step), d_first(doubt.end_round),
          d_end(std::min(d_first + std::max({size_t{3}, 12 / d_step, 1 + 40 / d_run.teeth}),
                         d_run.rounds)),
          d_trial(d_run.rounds, d_run.teeth)
    {
    }

    std::optional<sighting> run()
    {
        if (d_first + 2 > d_end) {
            return std::nullopt;
        }
        const auto [best, seen] = best_lock();
        if (seen.likeness() < std::clamp(std::sqrt(12 / seen.count), 0.4, 0.8)) {
            return std::nullopt;
        }
        sighting found{{best.time, d_old.speed, d_old.phase}, {}, false, seen.miss()};
        found.next.set_speed(best.speed + std::arg(seen.sum) / static_cast<double>(d_step),
                             d_first * d_step);
        d_reader.read(found.next, (d_doubt.first_round - 1) * d_step, d_end * d_step, d_trial);
        if (was_never_right(found.next)) {
            found.place.samples = best.time - d_old.time;
        } else {
            found.place = locate(1.5 * std::sqrt(d_doubt.usual_miss * seen.level()));
            measure(found);
        }
        found.next.time = d_old.time + found.place.samples;
        return found;
    }

private:
    // Whether the old lock was, since this one suits the first rounds better too.
    bool was_never_right(const lock& next)
    {
        if (d_doubt.settled > 0 || std::abs(next.time - d_old.time) < own_sps) {
            return false;
        }
        d_reader.read(next, 0, 2 * d_step, d_trial);
        return d_reader.compare(d_trial, 0, 2).miss() <
               0.6 * d_reader.compare(d_pilots, 0, 2).miss();
    }

    comparison compare_under(const lock& by)
    {
        d_reader.read(by, d_first * d_step, d_end * d_step, d_trial);
        return d_reader.compare(d_trial, d_first, d_end);
    }

    // The lock under which the prefixes are most like the symbols' ends. It may be off by whole
    // symbols and carriers.
    lock by_prefixes() const
    {
        const size_t length = d_sizes.symbol();
        const double drift = d_reader.drift_at(d_first * d_step);
        const int64_t from = std::llround(d_old.time + drift - static_cast<double>(length) / 2);
        std::vector<wide> sums(length);
        for (size_t symbol = d_first * d_step; symbol < d_end * d_step; ++symbol) {
            const int64_t place = from + static_cast<int64_t>(symbol * length);
            if (place >= 0 && place + length + d_sizes.size <= d_reader.samples.size()) {
                const sample* own = &d_reader.samples[place];
                const double weight = 1 / (energy_of(own, length + d_sizes.size) + 1e-30);
                for (size_t i = 0; i < length; ++i) {
                    sums[i] += weight * wide(product(own[i + d_sizes.size], std::conj(own[i])));
                }
            }
        }
        // A tone is like itself everywhere.
        const wide mean =
            std::accumulate(sums.begin(), sums.end(), wide()) / static_cast<double>(length);
        wide sum;
        wide best;
        size_t lag = 0;
        for (size_t i = 0; i < length + d_sizes.prefix; ++i) {
            sum += sums[i % length] - (i < d_sizes.prefix ? mean : sums[i - d_sizes.prefix]);
            if (i >= d_sizes.prefix && std::norm(sum) > std::norm(best)) {
                best = sum;
                lag = i + 1 - d_sizes.prefix;
            }
        }
        const double ratio = static_cast<double>(length) / static_cast<double>(d_sizes.size);
        return {static_cast<double>(from) + static_cast<double>(lag) - drift,
                d_old.speed + ratio * std::remainder(std::arg(best) - d_old.speed / ratio, 2 * pi)};
    }

    // The old one, unless another is clearly better.
    std::pair<lock, comparison> best_lock()
    {
        std::pair best(d_old, compare_under(d_old));
        if (best.second.miss() < 1.3 * d_doubt.usual_miss && best.second.likeness() > 0.7) {
            return best;
        }
        double bar = 0.75 * (1 - best.second.likeness());
        const auto try_out = [&](const lock& by) {
            if (const comparison seen = compare_under(by); 1 - seen.likeness() < bar) {
                best = {by, seen};
                bar = 1 - seen.likeness();
            }
        };
        const lock near = by_prefixes();
        const auto symbol = static_cast<double>(d_sizes.symbol());
        const double carrier = 2 * pi * symbol / static_cast<double>(d_sizes.size);
        try_out(near);
        for (int off = 1; off <= most_carriers_off && best.second.likeness() < 0.6; ++off) {
            for (const int own : {off, -off}) {
                try_out({near.time, near.speed + own * carrier});
                if (off <= most_symbols_off) {
                    try_out({near.time + own * symbol, near.speed});
                }
            }
        }
        return best;
    }

    // Where the old lock stops fitting and the new one starts. A symbol that misses by more than
    // `lost` does not fit.
    jump locate(double lost) const
    {
        const auto miss_of = [&](const cells& pilots, size_t symbol, size_t other) {
            comparison seen;
            for (size_t tooth = symbol % d_step; tooth < d_run.teeth; tooth += d_step) {
                seen.add(d_reader.pilot(pilots, symbol / d_step, tooth, other),
                         pilots(other, tooth));
            }
            return std::min((seen.energy - seen.sum.real()) / seen.count, 3 * lost);
        };
        // Each lies where a running sum is least: of the old misses, the new, or their difference.
        const size_t first = std::max(d_doubt.first_round * d_step, d_doubt.settled);
        std::pair<double, size_t> least[3] = {{0, first}, {0, first}, {0, first}};
        double sums[3] = {};
        for (size_t symbol = first; symbol < d_first * d_step; ++symbol) {
            const double before = miss_of(d_pilots, symbol, d_doubt.first_round - 1);
            const double after = miss_of(d_trial, symbol, d_first);
            const double steps[3] = {before - lost, lost - after, before - after};
            for (size_t i = 0; i < 3; ++i) {
                sums[i] += steps[i];
                least[i] = std::min(least[i], {sums[i], symbol + 1});
            }
        }
        const bool has_gap = least[0].second < least[1].second;
        return {least[has_gap ? 0 : 2].second, least[has_gap ? 1 : 2].second};
    }

    // The echoes' power in these rounds, against their delay backwards.
    std::vector<double> echoes_in(const cells& pilots, size_t first, size_t end) const
    {
        std::vector<double> powers(power_of_two_from(4 * d_run.teeth));
        std::vector<sample> own(d_run.teeth);
        for (size_t round = first; round < end; ++round) {
            for (size_t tooth = 0; tooth < own.size(); ++tooth) {
                const auto share =
                    static_cast<float>(tooth + 1) / static_cast<float>(own.size() + 1);
                own[tooth] = d_reader.pilot(pilots, round, tooth, d_first) * share * (1 - share);
            }
            const auto bins = spectrum_of(own, powers.size());
            std::transform(powers.begin(), powers.end(), bins.begin(), powers.begin(),
                           [](double sum, sample bin) { return sum + norm_of(bin); });
        }
        return powers;
    }

    // The true delay makes the pilots across the jump alike. But in fading one echo may pass for
    // another, so it must also leave no echo where there has never been one.
    void measure(sighting& found)
    {
        std::vector<wide> products(d_run.teeth);
        comparison across;
        for_each_across(d_run, found.place, [&](size_t tooth, size_t before, size_t after) {
            const sample later = d_reader.pilot(d_trial, after, tooth, before);
            products[tooth] = product(later, std::conj(d_pilots(before, tooth)));
            across.add(later, d_pilots(before, tooth));
        });
        const double period = 1 / d_reader.tooth_spacing(); // after which the comb's delays repeat
        const auto miss_at = [&](double delay) {
            return 1 - std::abs(sum_along(products, -delay / period)) / across.energy;
        };
        const size_t known = d_doubt.first_round;
        auto rarity = echoes_in(d_pilots, known - std::min(known, remembered_rounds), known);
        const auto now = echoes_in(d_trial, d_first, d_end);
        const double floor = mean_of(rarity) / 10 + 1e-30;
        for (double& power : rarity) {
            power = 1 / (power + floor);
        }
        const auto cost_at = [&](double delay) {
            const auto shift = std::llround(delay / period * static_cast<double>(now.size()));
            const double* split = &rarity[static_cast<size_t>(shift) % now.size()];
            const double* rest = now.data() + (rarity.data() + rarity.size() - split);
            const double spill =
                std::transform_reduce(now.data(), rest, split, 1e-30) +
                std::transform_reduce(rest, now.data() + now.size(), rarity.data(), 0.0);
            return miss_at(delay) * spill;
        };
        double delay = best_within(period / 2, static_cast<int>(2 * d_run.teeth),
                                   [&](double own) { return -cost_at(own); });
        delay += best_within(own_sps / 2, 4, [&](double more) { return -miss_at(delay + more); });

        const double back = d_old.time - found.next.time;
        double samples = delay - back;
        if (std::abs(samples) > period / 2) {
            double most = 0;
            for (const double own : {samples, samples - period, samples + period}) {
                const double likeness =
                    compare_under({d_old.time + own, found.next.speed}).likeness();
                samples = likeness > most ? own : samples;
                most = std::max(most, likeness);
            }
        }
        const double bar = d_sizes.fades && std::abs(samples) > 2 * own_sps ? 0.3 : 0.5;
        if (std::abs(samples) > period / 2 || cost_at(delay) < bar * cost_at(back)) {
            found.place.samples = samples;
        }
        found.has_turned =
            back == 0 && across.miss() < 0.4 * (across.level() - across.sum.real() / across.count);
    }

    pilot_reader& d_reader;
    const numerology& d_sizes;
    const section& d_run;
    const cells& d_pilots;
    lock d_old;
    trouble d_doubt;
    size_t d_step;
    size_t d_first; // of the rounds that it looks at
    size_t d_end;
    cells d_trial;
};

} // namespace

std::optional<sighting>
find_again(pilot_reader& reader, const cells& pilots, const lock& old, const trouble& doubt)
{
    return jump_search(reader, pilots, old, doubt).run();
}

double phase_step(const section& run, const cells& pilots, const jump& place)
{
    comparison across;
    for_each_across(run, place, [&](size_t tooth, size_t before, size_t after) {
        across.add(pilots(after, tooth), pilots(before, tooth));
    });
    return std::arg(across.sum);
}

} // namespace gr::voronoi::modem::ofdm
