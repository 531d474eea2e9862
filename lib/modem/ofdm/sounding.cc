// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/sounding.h"

#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"

namespace gr::voronoi::modem::ofdm {
namespace {

void add_pilots(const section& run, const recovery& frame, sounding& heard, measurements& seen)
{
    std::vector<double> levels;
    std::vector<double> fades; // of each pilot's place, against its tooth's mean
    double logarithms = 0;
    for (size_t tooth = 0; tooth < run.teeth; ++tooth) {
        auto& own = heard.pilots.emplace_back();
        std::vector<double> misses;
        double level = 1e-20;
        for (size_t round = 0; round < run.rounds; ++round) {
            const sample gain =
                frame.channel->gains(run.tooth_at(tooth), run.symbol_of(tooth, round));
            own.push_back({frame.pilots(round, tooth), norm_of(frame.pilots(round, tooth) - gain)});
            misses.push_back(own.back().miss);
            fades.push_back(norm_of(gain));
            level += fades.back() / static_cast<double>(run.rounds);
        }
        std::transform(fades.end() - run.rounds, fades.end(), fades.end() - run.rounds,
                       [=](double own_level) { return own_level / level + 1e-9; });
        if (run.rounds >= 16) {
            heard.errors_by_band.push_back(quantile_of(misses, 0.5) + 1e-20);
        }
        levels.push_back(level);
        logarithms += std::log(level) / static_cast<double>(run.teeth);
    }
    seen.ripple_loss = mean_of(levels) / std::exp(logarithms);
    seen.fade_db = 10 * std::log10(quantile_of(fades, 0.9) / quantile_of(fades, 0.05));
    seen.fade_loss = seen.fade_db > 6 ? 1 / quantile_of(fades, 0.25) : 1;
    heard.turns = run.symbol_step;
}

// Many carriers add up to Gaussian samples, whose kurtosis is 2 until their peaks are flattened.
double distortion_in(const sounding& heard)
{
    constexpr double as_sent = 1.85;
    constexpr size_t piece = 256; // over which a fade hardly moves
    std::vector<double> kurtoses;
    for (auto first = static_cast<size_t>(heard.first_pilot); first + piece <= heard.samples.size();
         first += piece) {
        const sample* own = &heard.samples[first];
        const double squares = std::accumulate(own, own + piece, 0.0, [](double sum, sample value) {
            return sum + norm_of(value) * norm_of(value);
        });
        kurtoses.push_back(squares / piece / (std::pow(power_of(own, piece), 2) + 1e-60));
    }
    const double kurtosis = kurtoses.size() < 16 ? as_sent : quantile_of(kurtoses, 0.5);
    return kurtosis < as_sent ? std::pow(2 - kurtosis, 2) / 8 : 0;
}

} // namespace

measurements
measure(const receiver_setup& setup, const head& read, stretch input, const recovery* frame)
{
    normalize(input.samples); // a radio's DC is no other station
    const numerology& sizes = setup.sizes;
    const auto between = [&](double from, double to) {
        return setup.from_radio.run(input.samples, input.origin + from * setup.step, setup.step,
                                    static_cast<size_t>(to - from), input.frequency);
    };
    measurements seen;
    seen.bandwidth_hz = sizes.sample_rate / own_sps;
    seen.in_band_db = snr_db_in_band(sizes, 1);
    seen.allowed_delay = static_cast<double>(sizes.prefix) / own_sps - 1;
    seen.allowed_doppler = sizes.doppler * own_sps;

    sounding heard;
    heard.sps = own_sps;
    heard.flat_width = sizes.width() * 0.97;
    heard.own_lag = sizes.size;
    heard.echo_reach = seen.allowed_delay + 2;
    heard.head_error = read.noise;
    double start = 0;
    double end = (static_cast<double>(input.samples.size()) - input.origin) / setup.step;
    heard.signal_end = 2 * sizes.chirp;
    if (frame != nullptr) {
        const layout place(sizes, *read.header, read.kind.length);
        heard.signal_end = place.payload_end();
        start = read.frame_start(place);
        end = start + static_cast<double>(heard.signal_end);
        heard.first_pilot = static_cast<double>(place.head);
        heard.pilot_step = static_cast<double>(place.payload.symbol_step * place.symbol);
        // The chirps also show paths that fade within a frame.
        seen.echo_error = read.chirps.echo_noise;
        seen.delay_spread = read.chirps.echo_span / own_sps;
        add_pilots(place.payload, *frame, heard, seen);
    }
    heard.samples = between(start, end);
    const auto guard = static_cast<double>(sizes.guard);
    heard.silence = between(start - 0.9 * guard, start - 0.25 * guard);
    measure_in_time(heard, seen);
    measure_in_frequency(heard, seen);
    if (frame != nullptr) { // another signal can flatten the envelope too, but also in silence
        seen.distortion = std::clamp(seen.steady_error - seen.silence, 0.0, distortion_in(heard));
    }
    return seen;
}

} // namespace gr::voronoi::modem::ofdm
