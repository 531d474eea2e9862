// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/diagnosis/diagnosis.h"

#include "modem/dsp/spectrum.h"
#include "modem/payload/snr_allowances.h"
#include "modem/single_carrier/diagnosis/course.h"
#include "modem/single_carrier/diagnosis/sample_symptoms.h"

namespace gr::voronoi::modem {
namespace {

// Any other cause must fill this share of the room that the noise leaves.
constexpr double least_share = 0.25;
// Distortion and clipping come as rare large errors, which do more harm than their power.
constexpr double impulsive_weight = 2;
// The error at the worst peaks, over the distortion's mean power.
constexpr double most_peak_ratio = 50;
// In more error than this, a fit of the distortion finds it anywhere.
constexpr double most_error_for_fits = 0.5;
// The cause that is named must explain this share of what the pilots show beyond the noise.
constexpr double least_explained = 0.3;

// Within the head alone, more than chance and than a step of an AGC that the receiver undoes.
constexpr double least_quick_fade_db = 3.5;
constexpr double least_clipping = 2e-4;
// More error than this times the floor beside the band is not the receiver's noise.
constexpr double least_over_floor = 2;
// Headers are read from here.
constexpr double header_snr_db = 3;
// From here a preamble shows any clock error that loses the header.
constexpr double clean_snr_db = 15;

double below_db(double power) { return -10 * std::log10(std::max(power, 1e-9)); }

// A Gaussian part that passes a * sigma with the probability p loses a power of about 2 p / a^2,
// and a^2 is near -1.6 ln p.
double clipping_power(double share) { return share / (1 - 0.8 * std::log(share)); }

struct suspect {
    double power = 0; // that it adds to the symbols' error, or what does the same harm
    fault why;
};

matched_filter head_of(const frame_capture& capture, sweep carrier)
{
    matched_filter signal = capture.filter;
    signal.load(first_samples(capture, head_with_tail(capture)), capture.origin, carrier);
    return signal;
}

double power_between(const matched_filter& signal, double offset, double from, double to)
{
    const auto values = signal.along(offset + from, 1, static_cast<size_t>(to - from));
    return power_of(values.data(), values.size());
}

// While our transmitter is silent, only what others add is left.
double power_in_guard(const matched_filter& signal, double offset)
{
    return power_between(signal, offset, -21, -3);
}

struct evidence {
    explicit evidence(const recovered_frame& failed)
        : frame(failed),
          head_signal(head_of(frame.capture, {frame.capture.start.unmirrored_frequency(), 0})),
          head(examine_head(frame)), later(follow_course(frame, head))
    {
        const double error = head.noise / frame.echo_noise_gain;
        const double floor = noise_beside_head(frame.capture).value_or(INFINITY) / head.signal;
        const double in_head = error > least_over_floor * floor ? floor : error;
        noise = std::min(in_head * later.head_level, 1.5 * later.quiet_noise) / later.best_level;
        in_band = error - in_head;
    }

    const recovered_frame& frame;
    matched_filter head_signal;
    head_symptoms head;
    course later;
    double noise;   // the receiver's own, over the signal at its best
    double in_band; // the head's error that looks like noise, but ends where our band does
};

// The faults that show beyond doubt, and that would mislead the weighing of the others.
std::optional<fault> plain_fault(const evidence& seen)
{
    const auto& [frame, head_signal, head, later, noise, in_band] = seen;
    if (const auto share = filled_gap(frame.capture, frame.symbols.size())) {
        return fault{cause::dropped_samples, *share};
    }
    if (const auto drift = clock_error(head_signal, frame.known.known, head_symbols,
                                       frame.capture.start.clock.offset)) {
        return fault{cause::clock, 1e6 * *drift};
    }
    if (head.fade_db > least_quick_fade_db && head.noise < 0.1) {
        return fault{cause::fading, std::max(head.fade_db, later.fade_db)};
    }
    if (later.breaks_off && head.phase_noise < head.noise + 0.005 && head.late_q == 0) {
        return fault{cause::dropped_samples, *later.breaks_off};
    }
    return std::nullopt;
}

// With few planes decoded, the fit takes the worst peaks for other points and misses them. Amid
// another fault, it finds distortion where there is none.
double
believable_distortion(const evidence& seen, const decoding_signs& signs, const scheme::sptr& scheme)
{
    if (seen.later.fade_db > 0 || seen.later.error > most_error_for_fits) {
        return 0;
    }
    const double power = std::max(signs.distortion, distortion_undecoded(seen.frame, scheme));
    return power < most_error_for_fits ? power : 0;
}

suspect phase_noise_of(const evidence& seen)
{
    // A walk's error grows with the distance between anchors, until the pilots lose it altogether.
    const double in_head = seen.head.phase_noise;
    const auto period = static_cast<double>(seen.frame.layout.pilot_period);
    const double walk = in_head > seen.head.noise
                            ? std::max(in_head * period / head_group, seen.later.error)
                            : in_head;
    const double power = std::max(walk, seen.later.phase_noise);
    return {power, {cause::phase_noise, std::sqrt(std::min(power, seen.later.error))}};
}

suspect distortion_of(double distortion, double clipped)
{
    if (clipped > least_clipping) {
        return {impulsive_weight * std::max(clipping_power(clipped), distortion),
                {cause::clipping, clipped}};
    }
    return {impulsive_weight * distortion, {cause::compression, below_db(distortion)}};
}

suspect main_suspect(const evidence& seen, double distortion, double clipped)
{
    const auto& [frame, head_signal, head, later, noise, in_band] = seen;
    const double echoes = noise * (frame.echo_noise_gain - 1) + head.far_echoes;
    const double beyond_noise = later.error - noise * frame.echo_noise_gain;
    const bool fades = later.fade_db > 0;
    const bool is_added =
        power_in_guard(head_signal, frame.capture.start.clock.offset) > 0.3 * in_band * head.signal;
    // The worst peaks spoil single pilots as a burst would, and the fit understates them.
    const bool bursts_are_peaks =
        later.burst_share > 0 &&
        later.burst_error < std::min(most_peak_ratio * distortion, most_error_for_fits);
    // A frame is lost by its worst stretch, so a short burst does more harm than its mean power.
    const double bursts = bursts_are_peaks ? 0 : later.burst_error * std::sqrt(later.burst_share);
    if (bursts_are_peaks && echoes + later.phase_noise < distortion) {
        distortion = std::max(distortion, beyond_noise);
    }

    std::vector<suspect> suspects{
        phase_noise_of(seen),
        distortion_of(distortion, clipped),
        {bursts, {cause::bursts, below_db(later.burst_error * later.burst_share)}},
        {echoes, {cause::echoes, below_db(noise / (noise + echoes))}},
        {fades ? beyond_noise : 0, {cause::fading, later.fade_db}},
        {fades && !is_added ? 0 : head.narrowband, {cause::interferer, below_db(head.narrowband)}},
        {is_added ? in_band : 0, {cause::second_transmitter, below_db(in_band)}},
        {impulsive_weight * head.late_q, {cause::late_q, below_db(head.late_q)}}};
    // A notch takes away a narrow band, and the equalizer may have tried to put it back.
    if (const double notch = notch_width(frame.capture);
        notch > 0 && pi * notch > (head.narrowband + head.far_echoes) / 4) {
        suspects.push_back({std::max(pi * notch / 2, head.narrowband + echoes + in_band) * 1.01,
                            {cause::notch, notch}});
    }
    return *std::max_element(suspects.begin(), suspects.end(),
                             [](const auto& a, const auto& b) { return a.power < b.power; });
}

bool starts_with_preamble(const evidence& seen)
{
    const auto& starts = seen.later.burst_starts;
    const size_t reach = 3 * seen.frame.layout.pilot_period;
    return std::any_of(
        starts.data(), starts.data() + std::min<size_t>(starts.size(), 2), [&](size_t start) {
            return holds_preamble(seen.frame, std::max(start, reach + preamble_symbols) - reach,
                                  start + reach);
        });
}

} // namespace

fault diagnose(const recovered_frame& frame,
               const decoding_signs& signs,
               const scheme::sptr& scheme,
               detection& detected)
{
    if (detected.level.is_one_channel) {
        return {cause::one_channel, 0};
    }
    const evidence seen(frame);
    const course& later = seen.later;
    if (const auto plain = plain_fault(seen)) {
        return *plain;
    }
    const double distortion = believable_distortion(seen, signs, scheme);
    if (distortion > 0) {
        detected.snr_db = std::min(detected.snr_db, snr_db_of(seen.head.noise + distortion));
    }
    const auto [power, worst] = main_suspect(seen, distortion, detected.level.clipped);

    const double needed_db = needed_snr(*scheme).most_db;
    const double snr_db = below_db(seen.noise);
    const bool noise_is_enough = snr_db < safe_snr_db(*scheme);
    const bool noise_leads =
        seen.noise > power || (worst.what == cause::fading && snr_db < needed_db);
    if (noise_is_enough && noise_leads && !(signs.lost_to_bursts && snr_db > needed_db)) {
        return {cause::noise, std::max(detected.snr_db, min_snr_db - 1)};
    }
    const double room = std::max(std::pow(10, -needed_db / 10) - seen.noise, seen.noise / 2);
    const double least =
        std::max(least_share * room, least_explained * std::min(later.error - seen.noise, 1.0));
    if (power > least || (worst.what == cause::clipping && signs.lost_to_bursts)) {
        const bool is_ours = worst.what == cause::bursts && starts_with_preamble(seen);
        return is_ours ? fault{cause::second_transmitter, below_db(later.burst_error)} : worst;
    }
    if (later.spikes > 0 || later.burst_error > room) {
        return {cause::clicks, 1e6 * static_cast<double>(frame.clicks.size() + later.spikes) /
                                   static_cast<double>(frame.symbols.size())};
    }
    return {cause::unknown, detected.snr_db};
}

fault diagnose_header(frame_capture capture, const detection& detected)
{
    if (const auto plain = diagnose_input(detected.level)) {
        return *plain;
    }
    normalize(capture.samples);
    if (filled_gap(capture, head_symbols)) {
        return {cause::dropped_samples, 0};
    }
    const matched_filter signal = head_of(capture, {capture.start.frequency, 0});
    const double offset = capture.start.clock.offset;
    if (const auto drift = clock_error(signal, known_symbols(), preamble_symbols, offset);
        drift && detected.snr_db > 0) {
        return {cause::clock, 1e6 * *drift};
    }
    const double first = power_between(signal, offset, 0, preamble_symbols);
    const double noise = first * capture.start.noise / (1 + capture.start.noise);
    const double rise = power_between(signal, offset, preamble_symbols, head_length) / first;
    const double floor = noise_beside_head(capture).value_or(noise);
    if (detected.snr_db < header_snr_db && noise < least_over_floor * floor && rise < 1.5) {
        return {cause::noise, detected.snr_db};
    }
    if (detected.snr_db < header_snr_db && power_in_guard(signal, offset) > noise / 2) {
        return {cause::interferer, detected.snr_db};
    }
    if (detected.snr_db > header_snr_db && rise > 2) {
        return {cause::bursts, below_db(rise - 1)};
    }
    // A clean preamble, and then no header and no more power.
    if (detected.snr_db > clean_snr_db && rise < 1.2) {
        return {cause::dropped_samples, 0};
    }
    return {cause::unknown, detected.snr_db};
}

} // namespace gr::voronoi::modem
