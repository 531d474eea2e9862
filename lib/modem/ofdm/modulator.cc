// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/modulator.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"
#include "modem/payload/header_code.h"

#include <cmath>

namespace gr::voronoi::modem::ofdm {
namespace {

// The power over the mean that even the slowest rung's peaks keep. A weak signal's chirps have it.
constexpr float lowest_peak = 2.5;

// It returns the end of what it wrote.
sample* write_section(const numerology& sizes, const section& run, const sample* cells, sample* out)
{
    fft transform(sizes.size);
    const auto pilots = known_values(run.pilots());
    const auto scaled = [scale = 1 / std::sqrt(static_cast<float>(sizes.carriers))](
                            const sample& cell) { return scale * cell; };
    std::vector<sample> carriers(sizes.carriers);
    const auto middle = carriers.begin() + static_cast<ptrdiff_t>(sizes.carriers / 2);
    for (size_t symbol = 0; symbol < run.symbols(); ++symbol) {
        run.for_each_run(symbol, [&](size_t first, size_t count) {
            std::copy_n(cells, count, carriers.data() + first);
            cells += count;
        });
        for (size_t tooth = symbol % run.symbol_step; tooth < run.teeth; tooth += run.symbol_step) {
            carriers[run.tooth_at(tooth)] = pilots[symbol / run.symbol_step * run.teeth + tooth];
        }
        std::transform(middle, carriers.end(), transform.bins(), scaled);
        std::transform(carriers.begin(), middle, transform.bins() + sizes.size - sizes.carriers / 2,
                       scaled);
        transform.to_values();
        out = std::copy_n(transform.values() + sizes.size - sizes.prefix, sizes.prefix, out);
        out = std::copy_n(transform.values(), sizes.size, out);
    }
    return out;
}

sample* write_head(const numerology& sizes, const frame_header& header, head_kind kind, sample* out)
{
    auto chirp = rising_chirp(sizes);
    for (sample& value : chirp) {
        value *= kind.length >= head_kind::first_weak ? std::sqrt(lowest_peak) : 1;
    }
    out = std::copy(chirp.begin(), chirp.end(), out);
    out = std::transform(chirp.begin(), chirp.end(), out, [](sample x) { return std::conj(x); });
    const section run = header_section(sizes, kind.length);
    auto points = encode_header(pack_header(header), run.data_cells());
    std::rotate(points.data(), &points[turn_of(kind, points.size())],
                points.data() + points.size());
    return write_section(sizes, run, points.data(), out);
}

sample* write_payload(
    const numerology& sizes, const section& run, const sample* payload, size_t count, sample* out)
{
    std::vector<sample> cells(run.data_cells());
    const auto known = known_values(run.pilots() + cells.size() - count);
    for_each_interleaved(cells.size(), [&](size_t cell, size_t symbol) {
        cells[cell] = symbol < count ? payload[symbol] : known[run.pilots() + symbol - count];
    });
    return write_section(sizes, run, cells.data(), out);
}

// A power over the mean at which what is cut off stays about 14 dB below the noise that a rung of
// this rate meets.
float highest_power(double rate)
{
    return std::clamp(static_cast<float>(1.9 + 0.6 * rate), lowest_peak, 8.5F);
}

} // namespace

std::vector<sample>
modulate(const numerology& sizes, const frame_header& header, const sample* payload)
{
    const size_t head_length = head_length_for(header.rate);
    const layout frame(sizes, header, head_length);
    std::vector<sample> samples(frame.length() + 2 * sizes.guard);
    sample* out = write_head(sizes, header, {head_length, false}, &samples[sizes.guard]);
    out = write_payload(sizes, frame.payload, payload, header.payload_symbols, out);
    if (frame.has_closing_head) {
        write_head(sizes, header, {head_length, true}, out);
    }
    const float most = highest_power(header.rate);
    limit_power(samples.data(), samples.size(), most, most);
    const size_t bins = filter_bins(sizes, samples.size());
    auto gains = band_gains(sizes, bins);
    for (float& gain : gains) {
        gain /= std::sqrt(1 - std::exp(-most)); // what the cut left of the mean power
    }
    filter_by_bins(samples, gains, std::min(3 * sizes.size, bins / 2));
    return samples;
}

// They fall over two spacings, from half a spacing past the outer carriers.
std::vector<float> band_gains(const numerology& sizes, size_t bins)
{
    std::vector<float> gains(bins);
    const double each = static_cast<double>(sizes.size) / static_cast<double>(bins);
    for (size_t bin = 0; bin <= bins / 2; ++bin) {
        const double past =
            static_cast<double>(bin) * each - static_cast<double>(sizes.carriers) / 2;
        gains[bin] = gains[bin > 0 ? bins - bin : 0] =
            past <= 0   ? 1
            : past >= 2 ? 0
                        : static_cast<float>(1 + std::cos(pi * past / 2)) / 2;
    }
    return gains;
}

size_t filter_bins(const numerology& sizes, size_t samples)
{
    return power_of_two_from(std::min(std::max<size_t>(12 * sizes.size, 2048), samples / 2));
}

} // namespace gr::voronoi::modem::ofdm
