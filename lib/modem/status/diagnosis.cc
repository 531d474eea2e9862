// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/diagnosis.h"

#include "modem/status/symptoms.h"
#include "modem/wire/needed_snr.h"

namespace gr::voronoi::modem {
namespace {

// Synchronization takes this much, so noise that near to the scheme's need is enough to lose
// frames.
constexpr double noise_margin_db = 0.8;
// Over the root of a block's symbols: a short one is sometimes lost further above.
constexpr double short_block_margin_db = 35;
// Any other cause must fill this share of the room that the noise leaves.
constexpr double least_share = 0.25;
// Distortion and clipping come as rare large errors, which do more harm than their power.
constexpr double impulsive_weight = 2;

// More than chance, and than the steps of an AGC that the receiver undoes.
constexpr double least_fade_db = 3.5;
constexpr double least_clipping = 2e-4;
// With this much, clipping alone limits the SNR to about 10 dB.
constexpr double header_clipping = 0.05;
// Headers are read from here.
constexpr double header_snr_db = 3;

double below_db(double power) { return -10 * std::log10(std::max(power, 1e-9)); }

// A Gaussian part that passes a * sigma with the probability p loses a power of about 2 p / a^2,
// and a^2 is near -1.6 ln p.
double clipping_power(double share) { return share / (1 - 0.8 * std::log(share)); }

} // namespace

fault diagnose(const recovered_frame& frame,
               const decoded_payload& payload,
               const scheme::sptr& scheme,
               detection& detected)
{
    const head_symptoms head = examine_head(frame);
    const pilot_symptoms pilots = examine_pilots(frame);
    const bool is_turned =
        head.phase_noise > head.noise + 0.005 || pilots.phase_noise > pilots.error / 2;
    if (pilots.breaks_off && !is_turned) {
        return {cause::dropped_samples, *pilots.breaks_off};
    }

    const bool fades = pilots.fade_db > least_fade_db;
    const double equalized_noise = head.noise * (fades ? std::min(pilots.head_level, 1.0) : 1);
    const double noise = equalized_noise / frame.echo_noise_gain;
    // With few planes decoded, the fit takes the worst peaks for other points and misses them.
    const double distortion = std::max(payload.distortion, distortion_undecoded(frame, scheme));
    if (distortion > 0) {
        detected.snr_db = std::min(detected.snr_db, snr_db_of(equalized_noise + distortion));
    }
    // A walk's error grows with the distance between anchors, until the pilots lose it altogether.
    const double walk =
        head.phase_noise > head.noise
            ? std::max(head.phase_noise * static_cast<double>(frame.layout.pilot_period) /
                           head_group,
                       pilots.error)
            : head.phase_noise;
    const double phase_noise = std::max(walk, fades ? 0 : pilots.phase_noise);
    const double echoes = equalized_noise - noise + head.far_echoes;
    const double notch = notch_width(frame);
    // The pilots' own chance, and what tracking the gain adds.
    const double usual =
        1.3 * (equalized_noise + head.narrowband + head.far_echoes) + phase_noise + distortion;
    const double later = std::max(pilots.error - usual, 0.0);
    const double unequal = head.narrowband + (fades ? 0 : later);
    const double clipped = detected.level.clipped;

    std::vector<std::pair<double, fault>> suspects{
        {phase_noise, {cause::phase_noise, std::sqrt(std::min(phase_noise, pilots.error))}},
        {echoes, {cause::echoes, below_db(noise / (noise + echoes))}},
        {fades ? later : 0, {cause::fading, pilots.fade_db}}};
    if (clipped > least_clipping) {
        suspects.push_back({impulsive_weight * std::max(clipping_power(clipped), distortion),
                            {cause::clipping, clipped}});
    } else {
        suspects.push_back(
            {impulsive_weight * distortion, {cause::compression, below_db(distortion)}});
    }
    // A notch takes away a narrow band, and the equalizer may have tried to put it back.
    if (notch > 0 && pi * notch > head.narrowband / 4) {
        suspects.push_back(
            {std::max(pi * notch / 2, unequal + echoes) * 1.01, {cause::notch, notch}});
    } else {
        suspects.push_back({unequal, {cause::interferer, below_db(unequal)}});
    }
    const auto& [power, worst] =
        *std::max_element(suspects.begin(), suspects.end(),
                          [](const auto& a, const auto& b) { return a.first < b.first; });

    const double needed_db = needed_snr(*scheme).most_db;
    const bool noise_is_enough =
        below_db(noise) <
        needed_db + noise_margin_db + short_block_margin_db / std::sqrt(scheme->frame_samples());
    if (noise_is_enough && noise > power &&
        !(payload.lost_to_bursts && below_db(noise) > needed_db)) {
        return {cause::noise, std::max(detected.snr_db, min_snr_db - 1)};
    }
    if (power > least_share * std::max(std::pow(10, -needed_db / 10) - noise, noise / 2) ||
        (worst.what == cause::clipping && payload.lost_to_bursts)) {
        return worst;
    }
    // Whatever it was fell between the pilots.
    return {cause::clicks, 1e6 * static_cast<double>(frame.clicks.size()) /
                               static_cast<double>(frame.symbols.size())};
}

fault diagnose_header(const detection& detected)
{
    if (detected.level.clipped > header_clipping) {
        return {cause::clipping, detected.level.clipped};
    }
    return detected.snr_db < header_snr_db ? fault{cause::noise, detected.snr_db}
                                           : fault{cause::dropped_samples, 0};
}

} // namespace gr::voronoi::modem
