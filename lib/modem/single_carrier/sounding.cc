// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/sounding.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/spectrum.h"

namespace gr::voronoi::modem {
namespace {

sounding sound(const frame_capture& capture, sweep carrier, size_t symbols)
{
    matched_filter signal = capture.filter;
    signal.load(capture.samples, capture.origin, carrier);
    const double start = capture.start.clock.offset;
    sounding heard;
    heard.samples = signal.along(start, 0.5, 2 * symbols);
    heard.sps = 2;
    heard.flat_width = (1 - capture.filter.pulse().rolloff) / 2;
    heard.signal_end = heard.samples.size();
    heard.echo_reach = 10;
    // The pulses' tails are zero at whole symbols.
    const auto guard = static_cast<size_t>(capture.origin / capture.filter.sps() + 1);
    heard.silence = signal.along(start - 3, -1, std::max<size_t>(guard, 12) - 6);
    heard.head_error = capture.start.noise;
    return heard;
}

} // namespace

measurements measure_head(const frame_capture& capture)
{
    const sounding heard = sound(capture, {capture.start.frequency, 0}, head_symbols);
    measurements seen;
    measure_in_time(heard, seen);
    measure_in_frequency(heard, seen);
    return seen;
}

measurements measure_frame(const recovered_frame& frame, double distortion)
{
    sounding heard = sound(frame.capture, frame.carrier, frame.layout.length());
    const auto& known = frame.known.known;
    auto& pilots = heard.pilots.emplace_back();
    for (size_t i = head_symbols; i + 1 < known.size(); ++i) {
        const double phase = frame.track.carrier.phase_at(static_cast<double>(known[i].position));
        pilots.push_back(
            {frame.seen.values[i] * std::conj(known[i].value) * sample(std::polar(1.0, -phase)),
             norm_of(frame.errors[i]) / (norm_of(frame.track.held_out[anchor_of(i)]) + 1e-20F)});
    }
    heard.pilot_step = heard.sps * static_cast<double>(frame.layout.pilot_period);
    heard.first_pilot = heard.sps * head_symbols + heard.pilot_step / 2;
    heard.head_error = std::min(frame.known.noise, power_of(frame.errors.data(), head_symbols));

    auto bins = spectrum_of({frame.errors.data(), frame.errors.data() + head_symbols}, 512);
    std::rotate(bins.begin(), bins.begin() + 256, bins.end());
    const auto bands = energies_of(bins, 32);
    heard.errors_by_band.assign(bands.begin(), bands.end());

    measurements seen;
    measure_in_time(heard, seen);
    // Amid another fault, the fit finds distortion where there is none.
    if (seen.error < 0.3 && frame.pilot_distortion().power < 1.2 * seen.error &&
        seen.fade_db == 0) {
        seen.distortion = std::max(distortion, frame.pilot_distortion().power);
    }
    seen.ripple_loss = frame.echo_noise_gain;
    seen.steady_error /= seen.ripple_loss; // these pilots have been through the equalizer
    measure_in_frequency(heard, seen);
    return seen;
}

} // namespace gr::voronoi::modem
