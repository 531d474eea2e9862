// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/waveform.h"

namespace gr::voronoi::modem {

// The decoder takes a symbol with this much noise for an erasure.
constexpr float erasing_noise = 2e5F;

// The one SNR at which a channel would carry as much as at these noises, from a sample of them.
double effective_snr_db(const float* noises, size_t count);

// A block whose symbols each have their own noise. Its SNR is the one that they are worth together,
// which is what a code's needs compare with.
class noisy_block final : public received_block
{
public:
    noisy_block(std::vector<sample> values, std::vector<float> noises, const scheme& coding);

    bool refine(const frame_report& last) override;

private:
    double d_cautious_db;
};

} // namespace gr::voronoi::modem
