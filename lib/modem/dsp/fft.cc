// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/fft.h"

#include <gnuradio/fft/fft.h>

#include <fftw3.h>

#include <map>
#include <mutex>

namespace gr::voronoi::modem {
namespace {

fftwf_complex* raw(sample* values) { return reinterpret_cast<fftwf_complex*>(values); }

// Pieces that overlap by half sum to 1 under it.
std::vector<float> hann_window(size_t size)
{
    std::vector<float> window(size);
    const auto step = std::polar(1.0, 2 * pi / static_cast<double>(size));
    std::complex<double> phasor = 1;
    for (float& weight : window) {
        weight = static_cast<float>((1 - phasor.real()) / 2);
        phasor *= step;
    }
    return window;
}

void weigh(const sample* in, const float* weights, size_t count, sample* out)
{
    std::transform(in, in + count, weights, out, [](sample value, float by) { return value * by; });
}

} // namespace

fft::fft(size_t size)
    : d_size(size), d_values(hwy::AllocateAligned<sample>(size)),
      d_bins(hwy::AllocateAligned<sample>(size))
{
    // FFTW has one planner, which GNU Radio's blocks use too.
    const std::lock_guard lock(gr::fft::planner::mutex());
    static std::map<std::pair<size_t, int>, fftwf_plan> plans;
    const auto plan = [&](int sign) {
        fftwf_plan& made = plans[{size, sign}];
        if (made == nullptr) {
            made = fftwf_plan_dft_1d(static_cast<int>(size), raw(values()), raw(bins()), sign,
                                     FFTW_ESTIMATE);
        }
        return made;
    };
    d_forward = plan(FFTW_FORWARD);
    d_backward = plan(FFTW_BACKWARD);
    std::fill_n(values(), size, 0);
    std::fill_n(bins(), size, 0);
}

void fft::to_bins() { fftwf_execute_dft(d_forward, raw(values()), raw(bins())); }
void fft::to_values() { fftwf_execute_dft(d_backward, raw(bins()), raw(values())); }

std::vector<float> power_spectrum(const std::vector<sample>& samples, size_t size)
{
    fft transform(size);
    const auto window = hann_window(size);
    const size_t pieces = std::max<size_t>(samples.size() * 3 / 2 / size, 2) - 1;
    const size_t count = std::min(size, samples.size());
    const float scale = 8 / (3 * static_cast<float>(size * pieces));
    std::vector<float> powers(size);
    for (size_t piece = 0; piece < pieces; ++piece) {
        const size_t first = (samples.size() - count) * (2 * piece + 1) / (2 * pieces);
        weigh(&samples[first], window.data(), count, transform.values());
        transform.to_bins();
        std::transform(powers.begin(), powers.end(), transform.bins(), powers.begin(),
                       [=](float sum, sample bin) { return sum + scale * norm_of(bin); });
    }
    return powers;
}

void filter_by_bins(std::vector<sample>& samples, const std::vector<float>& gains)
{
    const size_t size = gains.size();
    const size_t half = size / 2;
    fft transform(size);
    auto window = hann_window(size);
    for (float& weight : window) {
        weight /= static_cast<float>(size);
    }
    // A piece ends with the half that begins at `next`, and completes the half before that.
    std::vector<sample> piece(size);
    std::vector<sample> unfinished(half);
    for (size_t next = 0; next < samples.size() + half; next += half) {
        const size_t count = next < samples.size() ? std::min(half, samples.size() - next) : 0;
        std::copy_n(&piece[half], half, piece.begin());
        std::fill(std::copy_n(samples.data() + std::min(next, samples.size()), count, &piece[half]),
                  piece.data() + size, 0);
        weigh(piece.data(), window.data(), size, transform.values());
        transform.to_bins();
        weigh(transform.bins(), gains.data(), size, transform.bins());
        transform.to_values();
        if (next > 0) {
            std::transform(transform.values(),
                           transform.values() + std::min(half, samples.size() + half - next),
                           unfinished.begin(), &samples[next - half], std::plus<>());
        }
        std::copy_n(transform.values() + half, half, unfinished.begin());
    }
}

} // namespace gr::voronoi::modem
