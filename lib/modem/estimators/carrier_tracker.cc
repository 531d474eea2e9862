// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimators/carrier_tracker.h"

#include <array>
#include <cmath>
#include <limits>

namespace gr::voronoi::modem {
namespace {

// Memories are in symbols, and the longest come first.
constexpr double rough_memory = 256;
constexpr std::array<double, 7> phase_memories{6000, 1500, 512, 256, 128, 64, 24};
constexpr std::array<double, 4> amplitude_memories{1e6, 3000, 500, 100};

// A shorter memory must lower the summed error by this many symbols' worth. Luck gives less, which
// matters in a frame with few pilots.
constexpr double least_improvement = 6;

// Known symbols apart. Over as many pilots, a rotation of up to 0.012 rad a symbol is unambiguous.
constexpr size_t rotation_stride = 8;

// These keep silence from dividing by zero.
constexpr float tiny = 1e-12F;
constexpr float least_amplitude = 1e-6F;

struct local_means {
    std::vector<sample> all;
    std::vector<sample> held_out;
};

local_means
smooth(const std::vector<known_symbol>& known, const std::vector<sample>& values, double memory)
{
    std::array<float, pilot_period + 1> decay{1.0F};
    const auto decay_per_symbol = static_cast<float>(std::exp(-1 / memory));
    for (size_t gap = 1; gap < decay.size(); ++gap) {
        decay[gap] = decay[gap - 1] * decay_per_symbol;
    }

    const size_t count = values.size();
    std::vector<sample> sum_before(count);
    std::vector<float> weight_before(count);
    for (size_t i = 1; i < count; ++i) {
        const float factor = decay[known[i].position - known[i - 1].position];
        sum_before[i] = (sum_before[i - 1] + values[i - 1]) * factor;
        weight_before[i] = (weight_before[i - 1] + 1) * factor;
    }

    local_means means{std::vector<sample>(count), std::vector<sample>(count)};
    sample sum_after;
    float weight_after = 0;
    for (size_t i = count; i-- > 0;) {
        const sample sum = sum_before[i] + sum_after;
        const float weight = weight_before[i] + weight_after;
        means.held_out[i] = sum / weight;
        means.all[i] = (sum + values[i]) / (weight + 1);
        const float factor = i > 0 ? decay[known[i].position - known[i - 1].position] : 0;
        sum_after = (sum_after + values[i]) * factor;
        weight_after = (weight_after + 1) * factor;
    }
    return means;
}

sample direction(sample value) { return value / std::sqrt(std::norm(value) + tiny); }

std::vector<sample> observed_gains(const std::vector<known_symbol>& known,
                                   const std::vector<sample>& received)
{
    std::vector<sample> gains(received.size());
    for (size_t i = 0; i < gains.size(); ++i) {
        gains[i] = product(received[i], std::conj(known[i].value));
    }
    return gains;
}

// The smoothing whose held-out means have the least summed `error(value, mean)`.
template <class Memories, class Error>
local_means best_smoothing(const std::vector<known_symbol>& known,
                           const std::vector<sample>& values,
                           const Memories& memories,
                           Error error)
{
    const double margin = 1 - least_improvement / static_cast<double>(values.size());
    local_means best;
    double least = std::numeric_limits<double>::infinity();
    for (const double memory : memories) {
        auto means = smooth(known, values, memory);
        double sum = 0;
        for (size_t i = 0; i < values.size(); ++i) {
            sum += error(values[i], means.held_out[i]);
        }
        if (best.all.empty() || sum < least * margin) {
            least = sum;
            best = std::move(means);
        }
    }
    return best;
}

// The mean rate at which smoothed gains rotate.
double rotation_rate(const std::vector<known_symbol>& known, const std::vector<sample>& gains)
{
    double angle = 0;
    size_t i = 0;
    for (; i + rotation_stride < gains.size(); i += rotation_stride) {
        angle += std::arg(product(gains[i + rotation_stride], std::conj(gains[i])));
    }
    return angle / static_cast<double>(known[i].position);
}

} // namespace

carrier_track track_roughly(const std::vector<known_symbol>& known,
                            const std::vector<sample>& received)
{
    const auto gains = observed_gains(known, received);
    auto means = smooth(known, gains, rough_memory);
    const double frequency = rotation_rate(known, means.all);

    float amplitude = 0;
    for (size_t i = 0; i < gains.size(); ++i) {
        means.all[i] = std::conj(direction(means.all[i]));
        means.held_out[i] = std::conj(direction(means.held_out[i]));
        amplitude += product(gains[i], means.held_out[i]).real();
    }
    const float scale = 1 / std::max(amplitude / static_cast<float>(gains.size()), least_amplitude);
    for (size_t i = 0; i < gains.size(); ++i) {
        means.all[i] *= scale;
        means.held_out[i] *= scale;
    }
    return {std::move(means.all), std::move(means.held_out), frequency};
}

carrier_track track_closely(const std::vector<known_symbol>& known,
                            const std::vector<sample>& received)
{
    auto gains = observed_gains(known, received);
    carrier_track track;
    track.frequency = rotation_rate(known, smooth(known, gains, rough_memory).all);
    for (size_t i = 0; i < gains.size(); ++i) {
        const double angle = -track.frequency * static_cast<double>(known[i].position);
        track.correction.emplace_back(std::polar(1.0, angle));
        gains[i] = product(gains[i], track.correction[i]);
    }
    track.held_out = track.correction;

    const auto phases = best_smoothing(known, gains, phase_memories, [](sample gain, sample mean) {
        const float phase_error = product(gain, std::conj(direction(mean))).imag();
        return phase_error * phase_error;
    });
    for (size_t i = 0; i < gains.size(); ++i) {
        const sample derotation = std::conj(direction(phases.held_out[i]));
        track.correction[i] *= std::conj(direction(phases.all[i]));
        track.held_out[i] *= derotation;
        gains[i] = product(gains[i], derotation).real();
    }

    const auto amplitudes = best_smoothing(known, gains, amplitude_memories,
                                           [](sample a, sample b) { return std::norm(a - b); });
    for (size_t i = 0; i < gains.size(); ++i) {
        track.correction[i] /= std::max(amplitudes.all[i].real(), least_amplitude);
        track.held_out[i] /= std::max(amplitudes.held_out[i].real(), least_amplitude);
    }
    return track;
}

double residual_power(const std::vector<known_symbol>& known,
                      const std::vector<sample>& received,
                      const carrier_track& track)
{
    double sum = 0;
    for (size_t i = 0; i < received.size(); ++i) {
        sum += std::norm(product(received[i], track.held_out[i]) - known[i].value);
    }
    return sum / static_cast<double>(received.size());
}

} // namespace gr::voronoi::modem
