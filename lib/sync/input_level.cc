#include "sync/input_level.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi::modem {

input_level measure_level(const sample* samples, size_t count)
{
    // A few thousand samples, spread over the stretch, are enough for a diagnosis.
    const size_t stride = (count / 8192) | 1U;
    std::vector<float> parts;
    parts.reserve(2 * (count / stride + 1));
    double energy = 0;
    for (size_t i = 0; i < count; i += stride) {
        parts.push_back(std::abs(samples[i].real()));
        parts.push_back(std::abs(samples[i].imag()));
        energy += std::norm(std::complex<double>(samples[i]));
    }
    if (parts.empty()) {
        return {};
    }

    const float peak = *std::max_element(parts.begin(), parts.end());
    const auto above = [&](float share) {
        return std::count_if(parts.begin(), parts.end(),
                             [&](float part) { return part > share * peak; });
    };
    const auto on_rail = above(0.999F);
    // A signal of a few converter steps also piles up at its peak, but has nothing just below.
    const bool clipped = on_rail > 2 && above(0.85F) > on_rail;
    const auto size = static_cast<double>(parts.size());
    return {2 * energy / size, clipped ? static_cast<double>(on_rail) / size : 0};
}

} // namespace gr::voronoi::modem
