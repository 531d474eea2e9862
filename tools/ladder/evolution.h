// SPDX-License-Identifier: GPL-3.0-or-later
// Predicts how many iterations the layered decoder needs, edge by edge of a base graph.
//
// A message is known by D = E tanh(L / 2), which multiplies exactly at a check. At a bit, the
// checks' messages count as Gaussian and the channel has its true density. Mutual information, the
// usual choice, is not exact at checks and promises more than capacity at low rates.
#pragma once

#include "protograph.h"

#include <cstdint>
#include <cstring>

namespace design {

// A function of a positive number, tabulated at 16 points an octave from 2^-40 to 2^8.
class curve
{
public:
    static constexpr size_t points = 48 * 16 + 1;

    explicit curve(std::vector<float> values) : d_values(std::move(values)) {}

    float operator()(float x) const
    {
        x = std::clamp(x, 0x1p-40F, 255.0F);
        uint32_t bits = 0;
        std::memcpy(&bits, &x, sizeof bits);
        const float* at = &d_values[(bits >> 19) - (127 - 40) * 16];
        return at[0] + (at[1] - at[0]) * static_cast<float>(bits & 0x7FFFF) * 0x1p-19F;
    }

private:
    std::vector<float> d_values;
};

struct decoder_model {
    curve gaussian_mean; // of an LLR, from its -ln D
    curve unsent;        // -ln D of a punctured bit, from the mean of its checks' messages
    int lift;
    std::vector<int> planes; // of each group that is sent
};

// For each plane, the curve of a bit that is sent in it.
using channel = std::vector<curve>;

// With a fraction, and infinite past `limit`.
double iterations_needed(const protograph& graph,
                         const decoder_model& model,
                         const channel& sent_through,
                         double limit);

} // namespace design
