// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/head.h"

#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"
#include "modem/ofdm/channel_estimate.h"
#include "modem/payload/header_code.h"
#include "modem/status/detection.h"

namespace gr::voronoi::modem::ofdm {
namespace {

// Each weighed by how sure it is.
header_points points_of(const section& run,
                        const cells& received,
                        const channel_estimate& channel,
                        const std::vector<float>& cut)
{
    header_points points;
    for (size_t symbol = 0; symbol < run.symbols(); ++symbol) {
        run.for_each_run(symbol, [&](size_t first, size_t count) {
            for (size_t carrier = first; carrier < first + count; ++carrier) {
                const sample gain = channel.gains(carrier, symbol);
                const float noise =
                    channel.noise + channel.bursts[symbol] + cut[carrier] * norm_of(gain);
                points.push_back(product(received(carrier, symbol), std::conj(gain)) / noise);
            }
        });
    }
    return points;
}

} // namespace

size_t head::most_length(const numerology& sizes, size_t stage)
{
    return 2 * sizes.chirp + header_section(sizes, stage).symbols() * sizes.symbol() + sizes.prefix;
}

head::head(const receiver_setup& setup,
           const stretch& input,
           const chirp_pair& found,
           size_t stage,
           size_t likely)
    : chirps(found), frequency(input.frequency)
{
    const numerology& sizes = setup.sizes;
    baseband signal(setup, input, 0, most_length(sizes, stage));
    // Just outside the band, over all that a carrier has.
    const double outer_noise =
        signal.outer_noise * sizes.width() /
        std::max(power_of(signal.samples.data(), signal.samples.size()), 1e-12);
    const auto start = static_cast<ptrdiff_t>(2 * sizes.chirp);
    const double offset = frequency_from_prefixes(sizes, signal.samples, start,
                                                  header_section(sizes, stage).symbols());
    turn(signal.samples.data(), signal.samples.size(), 0, -2 * pi * offset, signal.samples.data());
    frequency += offset / setup.step;

    // A short header may be followed by other pilots, so each length is tried on its own.
    const size_t shortest = stage == first_stage ? 0 : stage;
    const size_t count = stage + 1 - shortest;
    for (size_t tried = 0; tried < count; ++tried) {
        const size_t length = shortest + (likely + tried) % count;
        const section run = header_section(sizes, length);
        const cells received = demodulate(sizes, run, signal.samples, start);
        const channel_estimate channel(sizes, run, received,
                                       std::clamp(2 * outer_noise, 0.01, 1.0));
        const header_points points = points_of(run, received, channel, signal.cut);
        const double own_noise =
            channel.usual_noise(static_cast<float>(channel.power)) / channel.power;
        noise = length == shortest ? own_noise : noise;
        for (const bool is_closing : {false, true}) {
            kind = {length, is_closing};
            header_points turned(points.size());
            std::rotate_copy(points.data(),
                             points.data() + points.size() - turn_of(kind, points.size()),
                             points.data() + points.size(), turned.begin());
            header = unpack_header(decode_header(turned));
            if (header) {
                noise = own_noise;
                return;
            }
        }
    }
}

double snr_db_in_band(const numerology& sizes, double noise)
{
    return snr_db_of(noise / (sizes.width() * own_sps));
}

} // namespace gr::voronoi::modem::ofdm
