// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/gain_steps.h"

#include "modem/dsp/spectrum.h"

#include <array>
#include <set>

namespace gr::voronoi::modem {
namespace {

// The means that are compared reach this many symbols to each side. A fade differs from a jump in
// that the shortest shows only a part of it.
constexpr std::array<double, 3> reaches{384, 1536, 6144};
constexpr double least_sudden_share = 0.5;

// In standard deviations: noise passes about once in 1000 frames.
constexpr double threshold = 4.8;
constexpr size_t most_steps = 128;

// The logarithm of the amplitude near each anchor, as running sums.
class level_sums
{
public:
    level_sums(const anchors& gains,
               const std::vector<sample>& symbols,
               double noise,
               size_t head_anchors)
    {
        for (size_t i = 0; i < gains.size(); ++i) {
            const double amplitude = std::sqrt(std::norm(gains[i].value) + 1e-12);
            // In much noise a lone pilot's logarithm has a long tail, and tells little anyway.
            double weight =
                i < head_anchors || noise < 0.1 ? gains[i].weight * 2 / (noise + 1e-4) : 1e-9;
            double sum = weight * std::log(amplitude);
            if (i >= head_anchors) {
                const auto first =
                    static_cast<size_t>((gains[i - 1].position + gains[i].position) / 2);
                const auto end =
                    i + 1 < gains.size()
                        ? static_cast<size_t>((gains[i].position + gains[i + 1].position) / 2)
                        : symbols.size();
                const auto count = static_cast<double>(end - first);
                const double power = energy_of(&symbols[first], end - first) / count / (1 + noise);
                weight += 4 * count;
                sum += 2 * count * (std::log(power + 1e-12) + 0.5 / count);
            }
            d_weights.push_back(d_weights.back() + weight);
            d_sums.push_back(d_sums.back() + sum);
        }
    }

    double weight(size_t from, size_t to) const { return d_weights[to] - d_weights[from]; }
    double mean(size_t from, size_t to) const
    {
        return (d_sums[to] - d_sums[from]) / weight(from, to);
    }

private:
    std::vector<double> d_weights{0};
    std::vector<double> d_sums{0};
};

struct jump {
    size_t anchor = 0; // the first after it
    double score = threshold * threshold;
    double before = 0; // the logarithms of the amplitudes
    double after = 0;
};

// The clearest jump among the anchors [from, to).
jump clearest_jump(const level_sums& levels, size_t from, size_t to, size_t pilot_period)
{
    const auto compare = [&](size_t at, double reach) {
        const auto count = static_cast<size_t>(reach / static_cast<double>(pilot_period)) + 1;
        const size_t first = at - std::min(count, at - from);
        const size_t end = std::min(at + count, to);
        jump seen{at, 0, levels.mean(first, at), levels.mean(at, end)};
        seen.score = std::pow(seen.after - seen.before, 2) /
                     (1 / levels.weight(first, at) + 1 / levels.weight(at, end));
        return seen;
    };
    jump best;
    for (size_t at = from + 2; at + 2 <= to; ++at) {
        const jump near = compare(at, reaches[0]);
        for (const double reach : reaches) {
            const jump seen = compare(at, reach);
            if (seen.score > best.score &&
                (near.after - near.before) / (seen.after - seen.before) > least_sudden_share) {
                best = seen;
            }
        }
    }
    return best;
}

// The likeliest position in [first, end), for Gaussian symbols and the known ones among them.
size_t place(const jump& found,
             size_t first,
             size_t end,
             const training& frame,
             const std::vector<sample>& symbols,
             double noise)
{
    const double before = std::exp(found.before);
    const double after = std::exp(found.after);
    auto known =
        std::partition_point(frame.known.begin(), frame.known.end(),
                             [&](const known_symbol& symbol) { return symbol.position < first; });
    size_t best = first;
    double most = 0;
    double sum = 0; // of the log-likelihood that the symbols so far came before it
    for (size_t position = first; position < end; ++position) {
        const double power = std::norm(symbols[position]);
        if (known != frame.known.end() && known->position == position) {
            const double amplitude = std::sqrt(power);
            sum += (std::pow(amplitude - after, 2) - std::pow(amplitude - before, 2)) /
                   (before * after * (noise + 1e-3));
            ++known;
        } else {
            sum += 2 * (found.after - found.before) +
                   power / (1 + noise) * (1 / (after * after) - 1 / (before * before));
        }
        if (sum > most) {
            most = sum;
            best = position + 1;
        }
    }
    return best;
}

} // namespace

std::vector<double> find_gain_steps(const training& frame,
                                    const std::vector<sample>& received,
                                    const std::vector<sample>& symbols,
                                    double noise)
{
    const anchors gains = observed_gains(frame, received);
    const level_sums levels(gains, symbols, noise, head_anchors);

    std::set<double> steps;
    std::vector<std::pair<size_t, size_t>> stretches{{0, gains.size()}};
    while (!stretches.empty() && steps.size() < most_steps) {
        const auto [from, to] = stretches.back();
        stretches.pop_back();
        const jump found = clearest_jump(levels, from, to, frame.pilot_period);
        if (found.anchor == 0) {
            continue;
        }
        const size_t reach = static_cast<size_t>(reaches[0]) / frame.pilot_period + 1;
        const double first =
            gains[found.anchor - std::min(reach, found.anchor - from - 1)].position;
        const double end = gains[std::min(found.anchor + reach, to - 2)].position;
        steps.insert(static_cast<double>(place(found, static_cast<size_t>(first) + 1,
                                               static_cast<size_t>(end), frame, symbols, noise)));
        // The anchors beside a jump have seen some of each side.
        stretches.emplace_back(from, found.anchor - 1);
        stretches.emplace_back(found.anchor + 1, to);
    }
    return {steps.begin(), steps.end()};
}

} // namespace gr::voronoi::modem
