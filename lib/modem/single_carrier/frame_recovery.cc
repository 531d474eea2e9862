// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/frame_recovery.h"

#include "modem/dsp/clicks.h"
#include "modem/dsp/neighbours.h"
#include "modem/dsp/spectrum.h"
#include "modem/single_carrier/estimators/equalizer.h"
#include "modem/single_carrier/estimators/front_end.h"
#include "modem/single_carrier/estimators/gain_steps.h"

namespace gr::voronoi::modem {
namespace {

// The gain's track takes up so slow a carrier, which saves filtering the frame again. In radians a
// symbol.
constexpr double most_left_on = 1e-4;

// Those that a filter needs to give the whole head.
std::vector<sample> head_samples(const frame_capture& capture)
{
    const auto symbols = static_cast<double>(head_symbols + capture.filter.pulse().reach + 16);
    const auto count = static_cast<size_t>(capture.origin + symbols * capture.filter.sps());
    return {capture.samples.data(),
            capture.samples.data() + std::min(count, capture.samples.size())};
}

// Their conjugates, through the same filter.
matched_filter mirror_of(std::vector<sample> samples, const frame_capture& capture, sweep carrier)
{
    conjugate(samples);
    matched_filter mirror = capture.filter;
    mirror.load(samples, capture.origin, carrier);
    return mirror;
}

// Finds the clock and the carrier, and leaves `signal` without the latter.
clock_fit synchronize(const frame_capture& capture, training& known, matched_filter& signal)
{
    const acquisition& start = capture.start;
    sweep carrier{start.unmirrored_frequency(), 0};
    // The whole head gives the frequency to a fifth of what its pilots alone did.
    signal.load(head_samples(capture), capture.origin, carrier);
    const anchors head_gains =
        observed_gains(known, values_at(signal, known.known, head_symbols, start.clock));
    carrier.frequency += strongest_tone(head_gains, 0, 0.006, 100).frequency;

    signal.load(capture.samples, capture.origin, carrier);
    const auto [clock, coarse] = fit_clock(signal, known, start.clock);
    anchors gains =
        observed_gains(known, values_at(signal, known.known, known.known.size(), clock));
    rotate(gains, -coarse);
    const sweep rest = coarse + fine_sweep(gains, known.pilot_period, known.noise);
    const auto length = static_cast<double>(known.known.back().position);
    if (std::max(std::abs(rest.frequency), std::abs(rest.frequency_at(length))) > most_left_on) {
        const double stretch = 1 + clock.drift;
        carrier = carrier + sweep{rest.frequency / stretch, rest.chirp / (stretch * stretch)};
        signal.load(capture.samples, capture.origin, carrier);
    }
    return {clock, carrier};
}

// The receiver's image makes the mean square of the samples twice its size. The head can miss it,
// if the transmitter's happens to cancel it there.
bool shows_image(const std::vector<sample>& samples, double noise)
{
    constexpr size_t stride = 7;
    std::complex<double> sum;
    const double count = static_cast<double>(samples.size()) / stride + 1;
    for (size_t i = 0; i < samples.size(); i += stride) {
        sum += product(samples[i], samples[i]);
    }
    return std::norm(sum / count) / 4 > std::max(0.05 * noise, 6 / count);
}

double mean_power(const std::vector<sample>& errors, const std::vector<float>& trust)
{
    double sum = 0;
    double weight = 0;
    for (size_t i = 0; i < errors.size(); ++i) {
        constexpr float worst = 1e3F;
        const double share = trust.empty() ? 1 : trust[anchor_of(i)];
        sum += share * std::min(worst, std::norm(errors[i]));
        weight += share;
    }
    return sum / weight;
}

// The estimators expect our own signal at unit power, however strong the neighbour is.
void shut_neighbour_out(recovered_frame& frame)
{
    frame_capture& capture = frame.capture;
    frame.has_neighbour = true;
    capture.filter = capture.filter.sharpened();
    matched_filter head = capture.filter;
    head.load(head_samples(capture), capture.origin, {capture.start.unmirrored_frequency(), 0});
    const double power = power_of(head.along(0, 0.5, 2 * head_symbols).data(), 2 * head_symbols);
    const auto scale = static_cast<float>(1 / std::sqrt(power + 1e-12));
    for (sample& value : capture.samples) {
        value *= scale;
    }
}

void recover_symbols(recovered_frame& frame, detection& detected)
{
    const frame_capture& capture = frame.capture;
    frame.layout = layout_of(detected.header);
    frame.known = training_of(detected.header);
    const auto& known = frame.known.known;
    const size_t length = frame.layout.length();

    matched_filter signal = capture.filter;
    const auto [clock, carrier] = synchronize(capture, frame.known, signal);

    const head_model head = model_head(signal, mirror_of(head_samples(capture), capture, carrier),
                                       frame.known, clock, carrier.frequency);
    const equalizer filter(head);
    const bool has_image = head.has_image || shows_image(capture.samples, frame.known.noise);
    const auto mirror = has_image ? mirror_of(capture.samples, capture, carrier) : capture.filter;
    frame.seen = filter.read_known(signal, known, clock);
    const front_end faults(frame.known, frame.seen,
                           has_image ? filter.read_known(mirror, known, clock).values
                                     : std::vector<sample>(),
                           head.tones, carrier, clock);
    if (faults.mirror() != sample()) {
        signal.add(mirror, -faults.mirror());
    }
    frame.symbols = filter.read_all(signal, length, faults.clock());
    faults.remove_received(frame.symbols);

    frame.track = faults.track();
    const auto measure_errors = [&] {
        frame.errors = errors_of(frame.known, faults.cleaned(), frame.track.held_out);
        frame.noise = mean_power(frame.errors, frame.known.trust);
    };
    measure_errors();
    if (auto steps = find_gain_steps(frame.known, faults.cleaned(), frame.symbols, frame.noise);
        !steps.empty()) {
        auto stepped = track_gain(frame.known, faults.cleaned(), std::move(steps));
        if (stepped.error < frame.track.error) {
            frame.track = std::move(stepped);
            measure_errors();
        }
    }
    undo_gain(frame.track.correction, frame.track.breaks, frame.symbols);
    faults.remove_transmitted(frame.symbols);

    frame.seen.values = faults.cleaned();
    frame.carrier = carrier;
    frame.echo_noise_gain = filter.noise_gain();

    detected.frequency +=
        ((carrier + frame.track.carrier).frequency_at(static_cast<double>(length) / 2) -
         capture.start.unmirrored_frequency()) /
        (2 * pi);
    detected.drift = faults.clock().drift;
    detected.snr_db = snr_db_of(mean_power(frame.errors, {}));
}

} // namespace

void recovered_frame::copy_payload(size_t first, size_t count, sample* out) const
{
    layout.gather(first, count, symbols.data(), 0, out);
}

const distortion& recovered_frame::pilot_distortion() const
{
    if (!fitted_distortion) {
        fitted_distortion = distortion_at_pilots(symbols, known, capture.filter.pulse());
    }
    return *fitted_distortion;
}

recovered_frame recover_frame(frame_capture samples, detection& detected)
{
    recovered_frame frame(std::move(samples));
    frame_capture& capture = frame.capture;
    if (capture.start.mirrored) {
        conjugate(capture.samples);
    }
    normalize(capture.samples);
    if (has_neighbour(capture.samples, capture.filter, capture.start.unmirrored_frequency(),
                      capture.start.noise)) {
        shut_neighbour_out(frame);
    } else {
        frame.clicks = remove_clicks(capture.samples, capture.filter.sps());
    }
    recover_symbols(frame, detected);
    return frame;
}

std::optional<recovered_frame> recover_otherwise(const recovered_frame& first, detection& detected)
{
    if (!first.has_neighbour && first.clicks.empty()) {
        return std::nullopt;
    }
    recovered_frame frame(first.capture);
    if (first.has_neighbour) {
        frame.has_neighbour = true;
        frame.clicks = remove_clicks(frame.capture.samples, frame.capture.filter.sps());
        if (frame.clicks.empty()) {
            return std::nullopt;
        }
    } else {
        for (const auto& [index, value] : first.clicks) {
            frame.capture.samples[index] += value;
        }
        shut_neighbour_out(frame);
    }
    recover_symbols(frame, detected);
    return frame;
}

} // namespace gr::voronoi::modem
