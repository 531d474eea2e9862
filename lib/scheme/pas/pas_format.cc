// SPDX-License-Identifier: GPL-3.0-or-later
#include "scheme/pas/pas.h"

#include "bits.h"
#include "llr/demodulator.h"
#include "text.h"

#include <array>
#include <numeric>

namespace gr::voronoi {
namespace {

constexpr size_t max_label_bits = 7;

size_t count_data_signs(const distribution_matcher::composition& counts,
                        const std::vector<int>& level_order,
                        const component_code& code)
{
    std::vector<int> levels(level_order.size());
    std::iota(levels.begin(), levels.end(), 0);
    if (levels.size() >= max_label_bits || counts.size() != size_t{1} << levels.size() ||
        !std::is_permutation(levels.begin(), levels.end(), level_order.begin())) {
        refuse("the order must name each bit of an amplitude's label once");
    }
    const size_t length = std::accumulate(counts.begin(), counts.end(), size_t{0});
    const size_t parity = code.length() - code.information_bits();
    if (length % 2 != 0 || parity > length || length * (levels.size() + 1) > code.length()) {
        refuse(code.name(), " does not fit ", length, " amplitudes of ", levels.size(), " bits");
    }
    return length - parity;
}

} // namespace

pas_format::pas_format(distribution_matcher::composition counts,
                       std::vector<int> level_order,
                       component_code::sptr code,
                       size_t payload_bytes)
    : d_level_order(std::move(level_order)), d_code(std::move(code)),
      d_payload_bytes(payload_bytes),
      d_data_signs(count_data_signs(counts, d_level_order, *required(d_code, "the code"))),
      d_matcher(std::move(counts), 8 * payload_bytes - d_data_signs), d_level_starts(label_bits())
{
    const size_t length = d_matcher.length();
    d_level_starts[0] = d_level_order.size() * length;
    for (size_t place = 0; place < d_level_order.size(); ++place) {
        d_level_starts[1 + d_level_order[place]] = place * length;
    }
    const int amplitudes = static_cast<int>(d_matcher.counts().size());
    double energy = 0;
    for (int point = 1 - 2 * amplitudes; point < 2 * amplitudes; point += 2) {
        const int amplitude = std::abs(point) / 2;
        d_priors.push_back(d_matcher.counts()[amplitude] / (2.0 * static_cast<double>(length)));
        d_labels.push_back(to_gray(amplitude) + (point < 0 ? amplitudes : 0));
        energy += d_priors.back() * point * point;
    }
    d_scale = 1 / std::sqrt(2 * energy);
}

void pas_format::llr(const sample* samples, const float* noise, size_t count, float* out) const
{
    const int points = static_cast<int>(d_priors.size());
    const size_t bits = label_bits();
    // The largest amplitudes may never be sent.
    const int first = static_cast<int>(
        std::find_if(d_priors.begin(), d_priors.end(), [](double prior) { return prior > 0; }) -
        d_priors.begin());
    const int last = points - 1 - first;
    const auto* coordinates = reinterpret_cast<const float*>(samples);
    const double floor = std::exp(-llr_horizon);
    for (size_t i = 0; i < 2 * count; ++i, out += bits) {
        // In steps between points, a point at the distance d has the likelihood e^(-d^2 / power).
        const double power = noise[i / 2] / (4 * d_scale * d_scale);
        const bool is_lost = erases(noise[i / 2]) || std::isnan(coordinates[i]);
        const float received = is_lost ? 0 : coordinates[i];
        const double y = received / (2 * d_scale) + (points - 1) / 2.0;
        const int nearest = static_cast<int>(std::clamp<double>(y + 0.5, first, last));
        const int steps = reach(static_cast<float>(power), points);
        const double decay = std::exp(static_cast<float>(-2 / power));

        double total = d_priors[nearest];
        std::array<double, max_label_bits> opposite{};
        for (const int side : {-1, 1}) {
            const int room = std::min(steps, side < 0 ? nearest - first : last - nearest);
            double ratio = std::exp(static_cast<float>((2 * side * (y - nearest) - 1) / power));
            double likelihood = 1;
            for (int step = 1; step <= room; ++step) {
                likelihood *= ratio;
                ratio *= decay;
                const int point = nearest + side * step;
                const double weight = likelihood * d_priors[point];
                total += weight;
                for (unsigned flips = d_labels[point] ^ d_labels[nearest]; flips != 0;
                     flips &= flips - 1) {
                    opposite[trailing_zeros(flips)] += weight;
                }
            }
        }
        for (size_t bit = 0; bit < bits; ++bit) {
            const float size =
                opposite[bit] <= floor * total
                    ? llr_horizon
                    : std::log(static_cast<float>(std::max(total / opposite[bit] - 1, floor)));
            out[bits - 1 - bit] = (d_labels[nearest] >> bit & 1) != 0 ? size : -size;
        }
    }
}

} // namespace gr::voronoi
