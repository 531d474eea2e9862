// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimators/smoother.h"

#include <cmath>

namespace gr::voronoi::modem {
namespace {

// From a clean oscillator at a low SNR to a poor one at a high SNR, in steps that lose under 0.01
// dB.
constexpr double least_agility = 1e-7;
constexpr double agility_step = 4;
constexpr int agilities = 13;

// More agility must lower the summed error by this many anchors' worth. Luck gives less, which
// matters in a frame with few pilots.
constexpr double least_improvement = 3;

} // namespace

anchors anchors_of(const std::vector<known_symbol>& known,
                   const std::vector<sample>& values,
                   const std::vector<float>& trust)
{
    anchors points(anchor_of(values.size() - 1) + 1, {0, 0, 0});
    for (size_t i = 0; i < values.size(); ++i) {
        anchor& point = points[anchor_of(i)];
        point.position += static_cast<double>(known[i].position);
        point.value += values[i];
        ++point.weight;
    }
    for (size_t i = 0; i < points.size(); ++i) {
        points[i].position /= points[i].weight;
        points[i].value /= points[i].weight;
        points[i].weight *= i < trust.size() ? trust[i] : 1;
    }
    return points;
}

smoothed smooth(const anchors& points, double agility, const std::vector<double>& breaks)
{
    const size_t count = points.size();
    std::vector<float> walk(count + 1); // the variance that is added before each anchor
    auto next_break = breaks.begin();
    for (size_t i = 1; i < count; ++i) {
        next_break = std::upper_bound(next_break, breaks.end(), points[i - 1].position);
        const bool is_broken = next_break != breaks.end() && *next_break <= points[i].position;
        walk[i] = is_broken
                      ? 1e6F
                      : static_cast<float>(agility * (points[i].position - points[i - 1].position));
    }

    // What the anchors on one side tell: a weight, and the weighted sum of their values.
    struct evidence {
        sample sum;
        float weight = 0;

        evidence carried(const anchor& over, float variance) const
        {
            const float kept = 1 / (1 + (weight + over.weight) * variance);
            return {(sum + over.value * over.weight) * kept, (weight + over.weight) * kept};
        }
    };
    std::vector<evidence> before(count);
    for (size_t i = 1; i < count; ++i) {
        before[i] = before[i - 1].carried(points[i - 1], walk[i]);
    }
    smoothed result{std::vector<sample>(count), std::vector<sample>(count), agility};
    evidence after;
    for (size_t i = count; i-- > 0;) {
        const sample sum = before[i].sum + after.sum;
        const float weight = before[i].weight + after.weight + 1e-20F;
        result.held_out[i] = sum / weight;
        result.all[i] = (sum + points[i].value * points[i].weight) / (weight + points[i].weight);
        after = after.carried(points[i], walk[i]);
    }
    return result;
}

smoothed smooth_best(const anchors& points, error_in kind, const std::vector<double>& breaks)
{
    const double margin = 1 - least_improvement / static_cast<double>(points.size());
    smoothed best;
    for (int step = 0; step < agilities; ++step) {
        auto trial = smooth(
            points, step == 0 ? 0 : least_agility * std::pow(agility_step, step - 1), breaks);
        for (size_t i = 0; i < points.size(); ++i) {
            const sample value = points[i].value;
            const sample mean = trial.held_out[i];
            // The chord to the predicted direction, which keeps growing past a right angle.
            const sample predicted =
                kind == error_in::phase
                    ? mean * std::sqrt(std::norm(value) / (std::norm(mean) + 1e-20F))
                    : mean;
            trial.error += points[i].weight * std::norm(value - predicted);
        }
        if (step == 0 || trial.error < best.error * margin) {
            best = std::move(trial);
        }
    }
    return best;
}

} // namespace gr::voronoi::modem
