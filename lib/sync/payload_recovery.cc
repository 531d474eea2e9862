#include "sync/payload_recovery.h"

#include "sync/carrier_tracker.h"
#include "sync/equalizer.h"

namespace gr::voronoi::modem {
namespace {

using wide = std::complex<double>;

// What is left of the DC offset: a tone that turns by `step` radians a symbol. Subtracting the
// frame's mean also subtracted the payload's own, and that error is only 45 dB down.
struct dc_tone {
    double step;
    wide amplitude;

    wide at(size_t position) const
    {
        return amplitude * std::polar(1.0, step * static_cast<double>(position));
    }
};

// Fits the tone and takes it off `values`.
dc_tone remove_dc(const std::vector<known_symbol>& known,
                  std::vector<sample>& values,
                  const carrier_track& track,
                  double step)
{
    dc_tone tone{step, 1};
    std::vector<wide> shape(known.size());
    wide match;
    double weight = 1e-30;
    for (size_t i = 0; i < known.size(); ++i) {
        shape[i] = tone.at(known[i].position);
        const wide seen = shape[i] * wide(track.held_out[i]);
        match += wide(values[i] * track.held_out[i] - known[i].value) * std::conj(seen);
        weight += std::norm(seen);
    }
    tone.amplitude = match / weight;
    for (size_t i = 0; i < known.size(); ++i) {
        values[i] -= sample(tone.amplitude * shape[i]);
    }
    return tone;
}

} // namespace

void recover_payload(sighting& seen)
{
    if (!seen.capture) {
        return;
    }
    const auto& [signal, known, clock, shift, tail_found] = *seen.capture;
    const auto halves =
        signal.along(clock.time_of(-0.5 * equalizer::past), 0.5 * (1 + clock.drift),
                     equalizer::past + 2 * known.back().position + 1 + equalizer::future);
    std::vector<sample> values(known.size());
    for (size_t i = 0; i < known.size(); ++i) {
        values[i] = halves[equalizer::past + 2 * known[i].position];
    }

    const equalizer filter(halves, known, track_closely(known, values).held_out);
    for (size_t i = 0; i < known.size(); ++i) {
        values[i] = filter.at(halves, known[i].position);
    }
    const auto dc =
        remove_dc(known, values, track_closely(known, values), -shift * (1 + clock.drift));
    const auto track = track_closely(known, values);

    const double header_snr_db = seen.snr_db;
    seen.snr_db = snr_db_of(residual_power(known, values, track) * filter.optimism());
    seen.interrupted = seen.snr_db < header_snr_db - 6 || (!tail_found && header_snr_db > 9);
    seen.frequency += track.frequency / (2 * pi);

    // Every gap between two known symbols is payload.
    seen.symbols.reserve(known.back().position);
    const sample dc_turn(std::polar(1.0, dc.step));
    for (size_t i = payload_start; i < known.size(); ++i) {
        const size_t from = known[i - 1].position;
        const size_t to = known[i].position;
        sample correction = track.correction[i - 1];
        const sample slope = (track.correction[i] - correction) / static_cast<float>(to - from);
        sample offset(dc.at(from));
        for (size_t position = from + 1; position < to; ++position) {
            correction += slope;
            offset = product(offset, dc_turn);
            seen.symbols.push_back(product(filter.at(halves, position) - offset, correction));
        }
    }
    seen.capture.reset();
}

} // namespace gr::voronoi::modem
