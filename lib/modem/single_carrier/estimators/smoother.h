// SPDX-License-Identifier: GPL-3.0-or-later
// Following a quantity along a frame, from observations on both sides of each instant.
#pragma once

#include "modem/single_carrier/frame_format.h"

namespace gr::voronoi::modem {

// An observation. Its weight is 1 for the noise of one known symbol.
struct anchor {
    double position;
    sample value;
    float weight;
};

using anchors = std::vector<anchor>;

// `values[i]` is observed at `known[i]`, which are whole groups of the head and then pilots.
// `trust` weighs each anchor, and counts as 1 past its end.
anchors anchors_of(const std::vector<known_symbol>& known,
                   const std::vector<sample>& values,
                   const std::vector<float>& trust = {});

struct smoothed {
    std::vector<sample> all;
    // Each found without its own anchor, so that what it leaves there is honest noise.
    std::vector<sample> held_out;
    double agility = 0;
    double error = 0; // the weighted sum of what it leaves
};

// The Kalman smoother of a random walk. `agility` is the variance of a symbol's step over that of a
// symbol's noise. Nothing is carried across the positions `breaks`, which are in order.
smoothed smooth(const anchors& points, double agility, const std::vector<double>& breaks = {});

enum class error_in { value, phase };

// With the agility that best predicts the anchors held out, so a steady quantity is averaged over
// the whole frame and a restless one is followed closely.
smoothed smooth_best(const anchors& points, error_in kind, const std::vector<double>& breaks = {});

inline sample direction(sample value) { return value / std::sqrt(std::norm(value) + 1e-20F); }

// Straight lines between the anchors' values, which stay level up to a break.
// visit(position, count, first value, step) is called for runs that cover [0, length).
template <class Visit>
void interpolate(const anchors& points,
                 const std::vector<double>& breaks,
                 size_t length,
                 Visit visit)
{
    size_t from = 0;
    const auto run_to = [&](double end, sample value, sample slope, double origin) {
        const size_t to =
            std::clamp(static_cast<size_t>(std::max(std::ceil(end), 0.0)), from, length);
        visit(from, to - from,
              value + slope * static_cast<float>(static_cast<double>(from) - origin), slope);
        from = to;
    };
    run_to(points.front().position, points.front().value, 0, 0);
    auto next_break = breaks.begin();
    for (size_t i = 1; i < points.size(); ++i) {
        const anchor& left = points[i - 1];
        const anchor& right = points[i];
        next_break = std::upper_bound(next_break, breaks.end(), left.position);
        if (next_break != breaks.end() && *next_break <= right.position) {
            run_to(*next_break, left.value, 0, 0);
            run_to(right.position, right.value, 0, 0);
        } else {
            run_to(right.position, left.value,
                   (right.value - left.value) / static_cast<float>(right.position - left.position),
                   left.position);
        }
    }
    run_to(static_cast<double>(length), points.back().value, 0, 0);
}

} // namespace gr::voronoi::modem
