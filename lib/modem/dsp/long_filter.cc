// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/long_filter.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/huge_pages.h"
#include "modem/dsp/spectrum.h"

#include <volk/volk.h>

namespace gr::voronoi::modem {
namespace {

// The interpolator is true up to here, in cycles a filtered sample, and the rest is faded out.
constexpr double widest_edge = 0.41;
// What that fade adds to the pulse's reach, in filtered samples.
constexpr double fade_reach = 32;

constexpr size_t kernel_reach = 4;

// The exponential of a semicircle.
double kernel(double distance)
{
    constexpr double steepness = 14.6;
    return std::exp(steepness * (std::sqrt(1 - std::pow(distance / kernel_reach, 2)) - 1));
}

// The Fourier transform of an even function, from its values `spacing` apart.
std::vector<sample>
response_of(const std::function<double(double)>& shape, double reach, double spacing, size_t size)
{
    std::vector<sample> values(size);
    for (size_t i = 0; static_cast<double>(i) * spacing < reach; ++i) {
        values[i] = values[(size - i) % size] =
            static_cast<float>(spacing * shape(static_cast<double>(i) * spacing));
    }
    return spectrum_of(values, size);
}

} // namespace

long_filter::long_filter(const std::function<double(double)>& pulse,
                         double reach,
                         double edge,
                         size_t phases)
    : d_rate(std::min(std::exp2(std::ceil(std::log2(edge / widest_edge))), 2.0)),
      d_margin(static_cast<size_t>(2 * std::ceil((reach * d_rate + fade_reach) / 2) / d_rate)),
      d_size(power_of_two_from(10 * d_margin)),
      d_origin(static_cast<double>(filtered_in(d_margin) + 1 - kernel_reach) +
               0.5 / static_cast<double>(phases)),
      d_gains(filtered_in(d_size)),
      d_interpolator(phases, 2 * kernel_reach, [=](size_t phase, size_t tap) {
          return kernel(static_cast<double>(phase) / static_cast<double>(phases) + kernel_reach -
                        1 - static_cast<double>(tap));
      })
{
    const size_t bins = d_gains.size();
    const auto wanted =
        response_of(pulse, reach, 1 / std::max(d_rate, 1.0), std::max(bins, d_size));
    const auto droop = response_of(kernel, kernel_reach, 0.5, 2 * bins);
    for (size_t bin = 0; bin < bins / 2; ++bin) {
        const double beyond = std::max(frequency_of_bin(bin, bins) - widest_edge, 0.0);
        const double fade = (1 + std::cos(pi * beyond / (0.5 - widest_edge))) / 2;
        d_gains[bin] = d_gains[(bins - bin) % bins] = static_cast<float>(
            fade * wanted[bin].real() / droop[bin].real() / static_cast<double>(d_size));
    }
}

// By overlap-save. The filtered samples begin a margin before the input.
void long_filter::filter(const std::vector<sample>& samples,
                         std::vector<sample>& filtered,
                         sweep carrier,
                         double first,
                         double step) const
{
    fft& in = transform_of(d_size);
    fft& out = transform_of(d_gains.size());
    const size_t lead = 2 * d_margin;
    const size_t hop = d_size - lead;
    const size_t end = samples.size() + lead;
    const auto half = static_cast<unsigned>(out.size() / 2);
    filtered.clear();
    reserve_frame(filtered, filtered_in(end));
    for (size_t done = 0; done < end; done += hop) {
        const size_t from = std::max(done, lead) - lead;
        const size_t count = std::min(done + hop, samples.size()) - from;
        sample* own = std::fill_n(in.values(), from + lead - done, sample());
        mix(samples.data() + from, count, carrier, first + static_cast<double>(from) * step, step,
            own);
        std::fill(own + count, in.values() + d_size, sample());
        in.to_bins();
        volk_32fc_32f_multiply_32fc(out.bins(), in.bins(), d_gains.data(), half);
        volk_32fc_32f_multiply_32fc(out.bins() + half, in.bins() + d_size - half, &d_gains[half],
                                    half);
        out.to_values();
        const sample* valid = out.values() + filtered_in(d_margin);
        filtered.insert(filtered.end(), valid, valid + filtered_in(std::min(hop, end - done)));
    }
}

} // namespace gr::voronoi::modem
