#include "sync/matched_filter.h"

#include "sync/pulse.h"

#include <algorithm>
#include <utility>

namespace gr::voronoi::modem {
namespace {

// Rounding an instant to this grid leaves an error 60 dB below the signal.
constexpr size_t phases_per_symbol = 512;

filter_bank shifted_pulses(size_t sps)
{
    const size_t phases = phases_per_symbol / sps;
    const size_t half = matched_filter::reach * sps;
    return {phases, 2 * half, [=](size_t phase, size_t tap) {
                const double fraction =
                    (static_cast<double>(phase) + 0.5) / static_cast<double>(phases);
                const double centre = static_cast<double>(half) - 1 + fraction;
                const auto period = static_cast<double>(sps);
                return pulse((static_cast<double>(tap) - centre) / period) / period;
            }};
}

} // namespace

matched_filter::matched_filter(int sps)
    : d_sps(checked_sps(sps)), d_bank(std::make_shared<filter_bank>(shifted_pulses(d_sps)))
{
}

void matched_filter::load(const sample* samples, size_t count, double origin, double frequency)
{
    std::complex<double> sum;
    double energy = 0;
    for (size_t i = 0; i < count; ++i) {
        const std::complex<double> value = samples[i];
        sum += value;
        energy += std::norm(value);
    }
    const auto size = static_cast<double>(std::max<size_t>(count, 1));
    const sample mean(sum / size);
    const double power = energy / size - std::norm(sum / size);
    const float scale = power > 1e-60 ? static_cast<float>(1 / std::sqrt(power)) : 0.0F;

    // A short table gives the oscillator without the drift of a long recurrence.
    constexpr size_t run = 256;
    const double step = -frequency / static_cast<double>(d_sps);
    std::vector<sample> turns(run);
    std::complex<double> turn = scale;
    for (auto& value : turns) {
        value = sample(turn);
        turn *= std::polar(1.0, step);
    }

    const size_t padding = d_bank->length();
    d_samples.resize(count + 2 * padding);
    sample* out = &d_samples[padding];
    std::fill_n(out + count, padding, sample());
    for (size_t start = 0; start < count; start += run) {
        const size_t length = std::min(run, count - start);
        const sample first(std::polar(1.0, step * (static_cast<double>(start) - origin)));
        for (size_t i = 0; i < length; ++i) {
            out[start + i] = product(samples[start + i] - mean, product(turns[i], first));
        }
    }
    d_origin = origin + static_cast<double>(reach * d_sps) + 1;
}

matched_filter matched_filter::release()
{
    auto samples = std::exchange(d_samples, {});
    matched_filter heir = *this;
    heir.d_samples = std::move(samples);
    return heir;
}

sample matched_filter::at(double time) const
{
    sample value;
    d_bank->run(d_samples, d_origin + time * static_cast<double>(d_sps), 0, 1, &value);
    return value;
}

std::vector<sample> matched_filter::along(double first_time, double step, size_t count) const
{
    const auto sps = static_cast<double>(d_sps);
    std::vector<sample> values(count);
    d_bank->run(d_samples, d_origin + first_time * sps, step * sps, count, values.data());
    return values;
}

} // namespace gr::voronoi::modem
