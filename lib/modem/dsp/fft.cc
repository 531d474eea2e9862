// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/fft.h"

#include "modem/dsp/recent.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"

#include <gnuradio/fft/fft.h>

#include <fftw3.h>

#include <map>
#include <mutex>

namespace gr::voronoi::modem {
namespace {

fftwf_complex* raw(sample* values) { return reinterpret_cast<fftwf_complex*>(values); }

// Flat, with raised-cosine ends. Pieces that overlap by such an end sum to 1 under it.
std::vector<float> tapered_window(size_t size, size_t end)
{
    std::vector<float> window(size, 1);
    const auto step = std::polar(1.0, pi / static_cast<double>(end));
    std::complex<double> phasor = 1;
    for (size_t i = 0; i < end; ++i, phasor *= step) {
        window[i] = static_cast<float>((1 - phasor.real()) / 2);
        window[size - end + i] = 1 - window[i];
    }
    return window;
}

void weigh(const sample* in, const float* weights, size_t count, sample* out)
{
    for (size_t i = 0; i < count; ++i) {
        parts_of(out)[2 * i] = in[i].real() * weights[i];
        parts_of(out)[2 * i + 1] = in[i].imag() * weights[i];
    }
}

} // namespace

fft::fft(size_t size)
    : d_size(size), d_values(hwy::AllocateAligned<sample>(size)),
      d_bins(hwy::AllocateAligned<sample>(size))
{
    // FFTW has one planner, which GNU Radio's blocks use too.
    const std::lock_guard lock(gr::fft::planner::mutex());
    // Never destroyed, since a thread may still use a plan while the process exits.
    static auto& plans = *new std::map<std::pair<size_t, int>, fftwf_plan>;
    const auto plan = [&](int sign) {
        fftwf_plan& made = plans[{size, sign}];
        if (made == nullptr) {
            // As gr-fft does. A planner that began without threads rejects the user's wisdom, which
            // gr-fft then overwrites.
            fftwf_init_threads();
            fftwf_plan_with_nthreads(1);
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

fft& transform_of(size_t size)
{
    thread_local recent<size_t, fft> transforms;
    return transforms.get(size, size);
}

std::vector<sample> spectrum_of(const std::vector<sample>& values, size_t size)
{
    fft& transform = transform_of(size);
    std::fill(std::copy_n(values.begin(), std::min(values.size(), size), transform.values()),
              transform.values() + size, 0);
    transform.to_bins();
    return {transform.bins(), transform.bins() + size};
}

std::vector<float>
power_spectrum(const std::vector<sample>& samples, size_t size, double most_pieces)
{
    fft& transform = transform_of(size);
    const auto window = tapered_window(size, size / 2);
    const size_t pieces = std::max<size_t>(samples.size() / size, 1);
    const size_t count = std::min(size, samples.size());
    std::vector<double> energies(pieces);
    const auto first_of = [&](size_t piece) {
        return &samples[(samples.size() - count) * (2 * piece + 1) / (2 * pieces)];
    };
    for (size_t piece = 0; piece < pieces; ++piece) {
        energies[piece] = energy_of(first_of(piece), count) + 1e-30;
    }
    const double most = most_pieces * quantile_of(energies, 0.5);
    std::vector<float> powers(size);
    for (size_t piece = 0; piece < pieces; ++piece) {
        weigh(first_of(piece), window.data(), count, transform.values());
        std::fill(transform.values() + count, transform.values() + size, 0);
        transform.to_bins();
        const auto scale = static_cast<float>(8 / (3 * static_cast<double>(size * pieces)) *
                                              std::min(most / energies[piece], 1.0));
        std::transform(powers.begin(), powers.end(), transform.bins(), powers.begin(),
                       [=](float sum, sample bin) { return sum + scale * norm_of(bin); });
    }
    return powers;
}

void filter_by_bins(std::vector<sample>& samples, const std::vector<float>& gains, size_t overlap)
{
    const size_t size = gains.size();
    const size_t hop = size - overlap;
    fft& transform = transform_of(size);
    auto window = tapered_window(size, overlap);
    for (float& weight : window) {
        weight /= static_cast<float>(size);
    }
    // A piece has new samples from `next` on, and before them the overlap that the last one left.
    std::vector<sample> earlier(overlap);
    std::vector<sample> unfinished(overlap);
    sample* values = transform.values();
    for (size_t next = 0; next < samples.size() + overlap; next += hop) {
        const size_t first = std::min(next, samples.size());
        const size_t count = std::min(hop, samples.size() - first);
        std::copy(earlier.begin(), earlier.end(), values);
        std::fill(std::copy_n(samples.data() + first, count, values + overlap), values + size, 0);
        std::copy_n(values + hop, overlap, earlier.begin());
        weigh(values, window.data(), size, values);
        transform.to_bins();
        weigh(transform.bins(), gains.data(), size, transform.bins());
        transform.to_values();
        std::transform(unfinished.begin(), unfinished.end(), values, values, std::plus<>());
        std::copy_n(values + hop, overlap, unfinished.begin());
        const size_t skipped = next == 0 ? overlap : 0;
        std::copy(values + skipped, values + std::min(hop, samples.size() + overlap - next),
                  samples.data() + next + skipped - overlap);
    }
}

} // namespace gr::voronoi::modem
