// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/smoother.h"

#include <array>
#include <cmath>
#include <numeric>

namespace gr::voronoi::modem {
namespace {

// From a clean oscillator at a low SNR to a poor one at a high SNR, in steps that lose under 0.01
// dB.
constexpr double least_agility = 1e-7;
constexpr double agility_step = 4;
constexpr size_t agilities = 13;

// More agility must lower the summed error by this many anchors' worth. Luck gives less, which
// matters in a frame with few pilots.
constexpr double least_improvement = 3;

constexpr float broken = -1;

double agility_at(size_t step)
{
    return step == 0 ? 0 : least_agility * std::pow(agility_step, step - 1);
}

// From the anchor before, or `broken`. There is one more than there are anchors.
std::vector<float> distances(const anchors& points, const std::vector<double>& breaks)
{
    std::vector<float> result(points.size() + 1);
    auto next_break = breaks.begin();
    for (size_t i = 1; i < points.size(); ++i) {
        next_break = std::upper_bound(next_break, breaks.end(), points[i - 1].position);
        const bool is_broken = next_break != breaks.end() && *next_break <= points[i].position;
        result[i] =
            is_broken ? broken : static_cast<float>(points[i].position - points[i - 1].position);
    }
    return result;
}

float variance_over(float distance, float agility)
{
    return distance == broken ? 1e6F : agility * distance;
}

// smooth() waits for one division after another. Here all agilities run side by side in that time.
constexpr size_t trials = 16;
using each_trial = std::array<float, trials>;

struct trial_evidence {
    void carry(const anchor& over, float distance, const each_trial& agility)
    {
        const float own = over.weight;
        const sample value = over.value * own;
        const float always = variance_over(distance, 0);
        const float length = std::max(distance, 0.0F);
#pragma GCC unroll 1
        for (size_t k = 0; k < trials; ++k) {
            const float kept = 1 / (1 + (weight[k] + own) * (always + agility[k] * length));
            real[k] = (real[k] + value.real()) * kept;
            imag[k] = (imag[k] + value.imag()) * kept;
            weight[k] = (weight[k] + own) * kept;
        }
    }

    each_trial real;
    each_trial imag;
    each_trial weight;
};

// What each leaves of the anchors that it holds out.
template <bool InPhase>
std::array<double, trials> errors_by_agility(const anchors& points,
                                             const std::vector<double>& breaks)
{
    each_trial agility{};
    for (size_t step = 0; step < agilities; ++step) {
        agility[step] = static_cast<float>(agility_at(step));
    }
    const auto distance = distances(points, breaks);
    std::vector<trial_evidence> before;
    before.reserve(points.size());
    trial_evidence side{};
    for (size_t i = 0; i < points.size(); ++i) {
        before.push_back(side);
        side.carry(points[i], distance[i + 1], agility);
    }
    std::array<double, trials> errors{};
    side = {};
    for (size_t i = points.size(); i-- > 0;) {
        const trial_evidence& other = before[i];
        const anchor point = points[i];
        const float power = std::norm(point.value);
#pragma GCC unroll 1
        for (size_t k = 0; k < trials; ++k) {
            const float share = 1 / (other.weight[k] + side.weight[k] + 1e-20F);
            const float real = (other.real[k] + side.real[k]) * share;
            const float imag = (other.imag[k] + side.imag[k]) * share;
            // The chord to the predicted direction, which keeps growing past a right angle.
            const float size =
                InPhase ? std::sqrt(power / (real * real + imag * imag + 1e-20F)) : 1;
            const float along = point.value.real() - real * size;
            const float across = point.value.imag() - imag * size;
            errors[k] += point.weight * (along * along + across * across);
        }
        side.carry(point, distance[i], agility);
    }
    return errors;
}

} // namespace

anchors anchors_of(const std::vector<known_symbol>& known,
                   const std::vector<sample>& values,
                   const std::vector<float>& trust)
{
    anchors points(anchor_of(values.size() - 1) + 1);
    for (size_t i = 0, first = 0; i < points.size(); ++i) {
        const size_t count = i < head_anchors ? head_group : 1;
        const auto weight = static_cast<float>(count);
        const sample* own = &values[first];
        points[i] = {static_cast<double>(known[first].position) + (weight - 1) / 2,
                     std::accumulate(own, own + count, sample()) / weight,
                     weight * (i < trust.size() ? trust[i] : 1)};
        first += count;
    }
    return points;
}

smoothed smooth(const anchors& points, double agility, const std::vector<double>& breaks)
{
    const size_t count = points.size();
    std::vector<float> walk = distances(points, breaks); // the variance added before each anchor
    for (float& step : walk) {
        step = variance_over(step, static_cast<float>(agility));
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
    const auto errors = kind == error_in::phase ? errors_by_agility<true>(points, breaks)
                                                : errors_by_agility<false>(points, breaks);
    size_t best = 0;
    for (size_t step = 1; step < agilities; ++step) {
        best = errors[step] < errors[best] * margin ? step : best;
    }
    smoothed result = smooth(points, agility_at(best), breaks);
    result.error = errors[best];
    return result;
}

} // namespace gr::voronoi::modem
