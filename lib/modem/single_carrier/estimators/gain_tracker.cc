// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/gain_tracker.h"

namespace gr::voronoi::modem {
namespace {

// This keeps silence from dividing by zero.
constexpr float least_amplitude = 1e-3F;

} // namespace

anchors observed_gains(const training& frame, const std::vector<sample>& received)
{
    std::vector<sample> gains(received.size());
    for (size_t i = 0; i < gains.size(); ++i) {
        gains[i] = product(received[i], std::conj(frame.known[i].value));
    }
    return anchors_of(frame.known, gains, frame.trust);
}

gain_track
track_gain(const training& frame, const std::vector<sample>& received, std::vector<double> breaks)
{
    anchors gains = observed_gains(frame, received);
    gain_track track;
    track.breaks = std::move(breaks);
    track.carrier = fine_sweep(gains, frame.pilot_period, frame.noise);
    rotate(gains, -track.carrier);

    const smoothed phases = smooth_best(gains, error_in::phase, track.breaks);
    for (size_t i = 0; i < gains.size(); ++i) {
        gains[i].value = product(gains[i].value, std::conj(direction(phases.all[i]))).real();
        const sample step = i > 0 ? product(phases.all[i], std::conj(phases.all[i - 1])) : 1;
        track.phase.push_back((i > 0 ? track.phase.back() : 0) + std::arg(step));
    }
    const smoothed amplitudes = smooth_best(gains, error_in::value, track.breaks);
    track.phase_agility = phases.agility;
    track.error = phases.error + amplitudes.error;

    for (size_t i = 0; i < gains.size(); ++i) {
        const sample back = phasor_at(-track.carrier.phase_at(gains[i].position));
        const auto undo = [&](sample phase, sample amplitude) {
            return product(back, std::conj(direction(phase))) /
                   std::max(amplitude.real(), least_amplitude);
        };
        track.correction.push_back({gains[i].position, undo(phases.all[i], amplitudes.all[i]), 1});
        track.held_out.push_back(undo(phases.held_out[i], amplitudes.held_out[i]));
    }
    return track;
}

std::vector<sample> errors_of(const training& frame,
                              const std::vector<sample>& received,
                              const std::vector<sample>& held_out)
{
    std::vector<sample> errors(received.size());
    for (size_t i = 0; i < errors.size(); ++i) {
        errors[i] = product(received[i], held_out[anchor_of(i)]) - frame.known[i].value;
    }
    return errors;
}

void undo_gain(const anchors& correction,
               const std::vector<double>& breaks,
               std::vector<sample>& symbols)
{
    interpolate(correction, breaks, symbols.size(),
                [&](size_t position, size_t count, sample first, sample slope) {
                    sample* run = symbols.data() + position;
                    for (int i = 0; i < static_cast<int>(count); ++i) {
                        run[i] = product(run[i], first + slope * static_cast<float>(i));
                    }
                });
}

} // namespace gr::voronoi::modem
