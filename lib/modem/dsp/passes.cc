// SPDX-License-Identifier: GPL-3.0-or-later
// The loops are left to the compiler to vectorize, for each target.
#include "modem/dsp/passes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/dsp/passes.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::modem::HWY_NAMESPACE {

void normalize_parts(float* parts, size_t size)
{
    constexpr size_t lanes = 16; // even ones are real parts
    double sums[lanes] = {};
    double squares[lanes] = {};
    const auto add = [&](size_t first, size_t count) HWY_ATTR {
        for (size_t lane = 0; lane < count; ++lane) {
            const double part = parts[first + lane];
            sums[lane] += part;
            squares[lane] += part * part;
        }
    };
    for (size_t first = 0; first + lanes <= size; first += lanes) {
        add(first, lanes);
    }
    add(size - size % lanes, size % lanes);

    const double count = static_cast<double>(std::max<size_t>(size / 2, 1));
    double means[2] = {};
    double power = 0;
    for (size_t lane = 0; lane < lanes; ++lane) {
        means[lane % 2] += sums[lane] / count;
        power += squares[lane] / count;
    }
    power -= means[0] * means[0] + means[1] * means[1];
    const float scale = power > 1e-60 ? static_cast<float>(1 / std::sqrt(power)) : 0.0F;
    const auto real = static_cast<float>(means[0]);
    const auto imag = static_cast<float>(means[1]);
    for (size_t i = 0; i < size; i += 2) {
        parts[i] = (parts[i] - real) * scale;
        parts[i + 1] = (parts[i + 1] - imag) * scale;
    }
}

// A complex product is the parts times `cosines`, plus the swapped parts times `sines`.
void turn_parts(const float* in, size_t size, double phase, double step, float* out)
{
    constexpr size_t run = 128;
    float cosines[run];
    float sines[run];
    std::complex<double> phasor = 1;
    const std::complex<double> advance = std::polar(1.0, step);
    for (size_t i = 0; i < std::min(run, size); i += 2, phasor *= advance) {
        cosines[i] = cosines[i + 1] = static_cast<float>(phasor.real());
        sines[i + 1] = static_cast<float>(phasor.imag());
        sines[i] = -sines[i + 1];
    }
    std::complex<double> start = std::polar(1.0, phase);
    for (size_t first = 0; first < size; first += run, start *= phasor) {
        const size_t count = std::min(run, size - first);
        const auto real = static_cast<float>(start.real());
        const auto imag = static_cast<float>(start.imag());
        float turned[run];
        for (size_t i = 0; i < count; i += 2) {
            turned[i] = in[first + i] * cosines[i] + in[first + i + 1] * sines[i];
            turned[i + 1] = in[first + i + 1] * cosines[i + 1] + in[first + i] * sines[i + 1];
        }
        for (size_t i = 0; i < count; i += 2) {
            out[first + i] = turned[i] * real + turned[i + 1] * -imag;
            out[first + i + 1] = turned[i + 1] * real + turned[i] * imag;
        }
    }
}

void add_scaled_parts(const float* in, size_t size, float real, float imag, float* out)
{
    for (size_t i = 0; i < size; i += 2) {
        const float first = in[i] * real + in[i + 1] * -imag;
        const float second = in[i + 1] * real + in[i] * imag;
        out[i] += first;
        out[i + 1] += second;
    }
}

void scale_parts(float* parts, size_t size, float amplitude)
{
    for (size_t i = 0; i < size; ++i) {
        parts[i] = std::min(std::max(parts[i] * amplitude, -1.0F), 1.0F);
    }
}

void limit_samples(sample* samples, size_t count, float most, float instead)
{
    namespace hn = hwy::HWY_NAMESPACE;
    const hn::ScalableTag<float> d;
    const auto is_within = [&](size_t first) HWY_ATTR {
        hn::Vec<decltype(d)> real, imag;
        hn::LoadInterleaved2(d, parts_of(samples + first), real, imag);
        return hn::AllFalse(d, real * real + imag * imag > hn::Set(d, most));
    };
    for (size_t first = 0; first < count; first += hn::Lanes(d)) {
        if (first + hn::Lanes(d) <= count && is_within(first)) {
            continue;
        }
        for (size_t i = first; i < std::min(first + hn::Lanes(d), count); ++i) {
            if (const float power = norm_of(samples[i]); power > most) {
                samples[i] *= std::sqrt(instead / power);
            }
        }
    }
}

void copy_finite_parts(const float* in, size_t size, float* out)
{
    constexpr float largest = 1e18F;
    for (size_t i = 0; i < size; ++i) {
        out[i] = std::abs(in[i]) < largest ? in[i] : 0.0F;
    }
}

} // namespace gr::voronoi::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi::modem {

HWY_EXPORT(normalize_parts);
HWY_EXPORT(turn_parts);
HWY_EXPORT(add_scaled_parts);
HWY_EXPORT(scale_parts);
HWY_EXPORT(limit_samples);
HWY_EXPORT(copy_finite_parts);

void normalize(std::vector<sample>& samples)
{
    HWY_DYNAMIC_DISPATCH(normalize_parts)
    (parts_of(samples.data()), 2 * samples.size());
}

void conjugate(std::vector<sample>& samples)
{
    float* parts = parts_of(samples.data());
    for (size_t i = 0; i < 2 * samples.size(); i += 2) {
        parts[i + 1] = -parts[i + 1];
    }
}

void scale_within_full(std::vector<sample>& samples, float amplitude)
{
    HWY_DYNAMIC_DISPATCH(scale_parts)(parts_of(samples.data()), 2 * samples.size(), amplitude);
}

void limit_power(sample* samples, size_t count, float most, float instead)
{
    HWY_DYNAMIC_DISPATCH(limit_samples)(samples, count, most, instead);
}

void turn(const sample* in, size_t count, double phase, double step, sample* out)
{
    if (phase != 0 || step != 0) {
        HWY_DYNAMIC_DISPATCH(turn_parts)(parts_of(in), 2 * count, phase, step, parts_of(out));
    } else if (in != out) {
        std::copy_n(in, count, out);
    }
}

void add_scaled(const sample* in, size_t count, sample factor, sample* out)
{
    HWY_DYNAMIC_DISPATCH(add_scaled_parts)
    (parts_of(in), 2 * count, factor.real(), factor.imag(), parts_of(out));
}

void copy_finite(const sample* in, size_t count, sample* out)
{
    HWY_DYNAMIC_DISPATCH(copy_finite_parts)(parts_of(in), 2 * count, parts_of(out));
}

} // namespace gr::voronoi::modem
#endif
