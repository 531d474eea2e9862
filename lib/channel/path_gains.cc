// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/path_gains.h"

#include "split_mix.h"

#include <cmath>

namespace gr::voronoi::modem {
namespace {

// Keeps the rays apart from all else that a channel draws from its seed.
constexpr uint64_t ray_stream = 0x7061746873;

// Newton's method. From the middle, it approaches from one side.
double normal_quantile(double share)
{
    share = std::clamp(share, 1e-6, 1 - 1e-6);
    for (double x = 0;;) {
        const double excess = std::erfc(-x / std::sqrt(2)) / 2 - share;
        if (std::abs(excess) < 1e-12) {
            return x;
        }
        x -= excess * std::sqrt(2 * pi) * std::exp(x * x / 2);
    }
}

} // namespace

path_gains::path_gains(const multipath_settings& settings, uint64_t seed)
{
    split_mix seeds(seed ^ ray_stream);
    for (const auto& path : settings.paths) {
        split_mix random(seeds.next());
        if (path.fading_power > 0) {
            fading& own = d_fading.emplace_back();
            own.path = d_steady.size();
            // Paths with the same shifts would stay correlated for ever.
            const double offset = random.fraction();
            for (size_t i = 0; i < rays; ++i) {
                const double share = (static_cast<double>(i) + offset) / rays;
                own.shift[i] =
                    settings.is_gaussian ? normal_quantile(share) / 2 : -std::cos(pi * share);
                const auto ray =
                    std::polar(std::sqrt(path.fading_power / rays), 2 * pi * random.fraction());
                own.real[i] = ray.real();
                own.imag[i] = ray.imag();
            }
        }
        d_steady.emplace_back(path.steady);
    }
}

void path_gains::move(double periods)
{
    if (periods == 0) {
        return;
    }
    for (fading& own : d_fading) {
        for (size_t i = 0; periods != d_last_move && i < rays; ++i) {
            const auto turn = std::polar(1.0, 2 * pi * periods * own.shift[i]);
            own.turn_real[i] = turn.real();
            own.turn_imag[i] = turn.imag();
        }
        for (size_t i = 0; i < rays; ++i) {
            const double real = own.real[i] * own.turn_real[i] - own.imag[i] * own.turn_imag[i];
            own.imag[i] = own.real[i] * own.turn_imag[i] + own.imag[i] * own.turn_real[i];
            own.real[i] = real;
        }
    }
    d_last_move = periods;
}

void path_gains::read(sample* gains) const
{
    std::copy(d_steady.begin(), d_steady.end(), gains);
    for (const fading& own : d_fading) {
        std::complex<double> sum;
        for (size_t i = 0; i < rays; ++i) {
            sum += std::complex(own.real[i], own.imag[i]);
        }
        gains[own.path] += sample(sum);
    }
}

} // namespace gr::voronoi::modem
