// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/noisy_block.h"

#include "modem/payload/snr_allowances.h"

#include <utility>

namespace gr::voronoi::modem {

// A span's frames take turns, so the step is a prime that no number of them shares.
double effective_snr_db(const float* noises, size_t count)
{
    constexpr size_t step = 257;
    const size_t taken = std::min<size_t>(count, 2048);
    // One logarithm serves a product of many.
    double sum = 0;
    for (size_t i = 0, next = 0; i < taken;) {
        double product = 1;
        for (; i < taken && product < 1e200; ++i) {
            product *= 1 + 1.0 / noises[next];
            next += taken < count ? step : 1;
            next -= next < count ? 0 : count;
        }
        sum += std::log(product);
    }
    return snr_db_of(1 / std::expm1(sum / static_cast<double>(taken)));
}

noisy_block::noisy_block(std::vector<sample> values,
                         std::vector<float> noises,
                         const scheme& coding)
    : d_cautious_db(needed_snr(coding).most_db + 0.5)
{
    symbols = std::move(values);
    relative_noise = std::move(noises);
    snr_db = effective_snr_db(relative_noise.data(), relative_noise.size());
    most_snr_db = snr_db + 1 + 30 / std::sqrt(symbols.size());
    const auto snr = static_cast<float>(std::pow(10, snr_db / 10));
    for (float& noise : relative_noise) {
        noise *= snr;
    }
}

// Where the noise is not what the pilots show, a decoder does better with less confidence.
bool noisy_block::refine(const frame_report& /*last*/)
{
    return std::exchange(snr_db, d_cautious_db) > d_cautious_db + 1;
}

} // namespace gr::voronoi::modem
