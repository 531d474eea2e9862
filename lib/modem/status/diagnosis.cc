// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/diagnosis.h"

#include "modem/payload/snr_allowances.h"
#include "modem/waveform.h"

#include <iomanip>

namespace gr::voronoi::modem {
namespace {

// Headers are read in less noise than this.
constexpr double header_noise = 0.5;
// A fault is named only if it fills this share of the error that the scheme tolerates, and explains
// this share of the error that noise does not.
constexpr double least_share = 0.15;
constexpr double least_explained = 0.3;
// Distortion and clipping come as rare large errors, which do more harm than their power.
constexpr double impulsive_weight = 2;
// Every profile has a rung for this SNR.
constexpr double least_advised_db = 6;

std::string percent(double share) { return concat(std::lround(1000 * share) / 10.0, '%'); }

std::string beside_signal(double power)
{
    const double level_db = -snr_db_of(power);
    return tenths(std::abs(level_db)) + (level_db > 0 ? " dB above" : " dB below") + " the signal";
}

diagnosis clipping(double share)
{
    return {"clipping", concat(std::setprecision(2), 100 * share,
                               "% of the input is at its limit; lower the receiver's gain")};
}

// A Gaussian part that passes a * sigma with the probability p loses a power of about 2 p / a^2,
// and a^2 is near -1.6 ln p.
double clipping_error(double share) { return share / (1 - 0.8 * std::log(share)); }

// To two digits.
double rounded_up(double value)
{
    const double step = std::pow(10, std::floor(std::log10(value + 1e-9)) - 1);
    return step * std::ceil(value / step - 1e-6);
}

// A profile for this delay and Doppler shift, if there is one.
std::string profile_advice(const measurements& seen, double delay, double doppler, bool is_audio)
{
    if (seen.bandwidth_hz == 0) {
        return "give both ends a profile for echoes and motion, such as --profile multipath";
    }
    // A single carrier allows for nothing, but its filters and oscillators need a little.
    delay = std::max({delay, seen.allowed_delay, 2.0});
    doppler = std::max({doppler, seen.allowed_doppler, 1e-5});
    const double hertz = seen.bandwidth_hz;
    const double microseconds = rounded_up(1e6 * delay / hertz);
    const double shift = rounded_up(doppler * hertz);
    try {
        make_waveform(profile("own", hertz, 1e-6 * microseconds, shift), 2);
    } catch (const std::invalid_argument&) {
        return "no profile allows for that, so send with a lower --snr";
    }
    return concat(std::setprecision(10), "give both ends --profile delay=", microseconds,
                  "us,doppler=", shift, " --bandwidth ", hertz, is_audio ? " --format audio" : "");
}

std::string time_in_words(const measurements& seen, double symbols)
{
    const double seconds = symbols / seen.bandwidth_hz;
    return seen.bandwidth_hz == 0 ? concat(std::lround(symbols), " symbols")
           : seconds < 1e-3       ? tenths(1e6 * seconds) + " us"
                                  : tenths(1e3 * seconds) + " ms";
}

} // namespace

std::string tenths(double value) { return concat(std::fixed, std::setprecision(1), value); }

std::string snr_in_words(double snr_db)
{
    if (!(snr_db >= min_snr_db)) {
        return concat("under ", min_snr_db, " dB");
    }
    return snr_db < max_snr_db ? tenths(snr_db) + " dB" : concat(max_snr_db, " dB or more");
}

std::optional<diagnosis> diagnose_input(const input_level& level)
{
    // With this much, clipping alone limits the SNR to about 10 dB. A tone spends 3% of its time at
    // its peak.
    constexpr double evident_clipping = 0.05;
    if (level.is_one_channel) {
        return diagnosis{"I/Q fault", "these are real samples, in which Q is a copy of I or one "
                                      "channel is missing; use a source with both I and Q"};
    }
    return level.clipped > evident_clipping ? std::optional(clipping(level.clipped)) : std::nullopt;
}

diagnosis
diagnose(const measurements& seen, const input_level& level, const scheme* coding, bool is_audio)
{
    if (const auto plain = diagnose_input(level)) {
        return *plain;
    }
    if (seen.missing_share > 0 && seen.span_worth_db > needed_snr(*coding).most_db) {
        return {"interrupted", percent(seen.missing_share) +
                                   " of the frames that decode together were not found; listen "
                                   "from the start, or send with --repeat 2"};
    }
    const double tolerated = coding ? std::pow(10, -safe_snr_db(*coding) / 10) : header_noise;
    // What is there only while the signal is, or only in a part of the band, is no noise.
    const double white = seen.steady_error - seen.narrow_error;
    const double floor = white > 2.2 * seen.silence ? seen.silence : white;
    const double own =
        seen.error - seen.narrow_error - (std::isinf(seen.silence) ? 0 : 1.3 * seen.silence);
    const bool is_phase = seen.level_variance < 0.02;
    const bool moves = is_phase || seen.doppler > 1.5 * seen.allowed_doppler;
    const double motion = moves ? std::max(std::min(seen.motion, own), 0.0) : 0;
    const double explained = seen.hum_power + seen.echo_error + seen.distortion + motion;
    const double noise = std::clamp(white - explained, floor / 4, floor);
    const bool is_noisy = noise > tolerated;
    const auto snr_of = [&](double error) { return snr_db_of(error) + seen.in_band_db; };
    const std::string needed = coding
                                   ? ", and the scheme needs " + tenths(snr_of(tolerated)) + " dB"
                                   : ", and the header cannot be read";
    const double usable_db = std::floor(snr_of(seen.error) - 1);
    const std::string slower = usable_db < least_advised_db
                                   ? "send with a lower --snr"
                                   : concat("send with --snr ", std::min(usable_db, 30.0));

    const std::string place =
        seen.error > 2 * seen.steady_error
            ? concat(", which lie in ", percent(seen.spoilt_share), " of the frame")
            : "";
    diagnosis worst{
        "unknown",
        concat("the SNR is ", snr_in_words(snr_of(noise)), " by the noise alone",
               coding ? " and " + snr_in_words(snr_of(seen.error)) + " with all errors" + place
                      : "",
               needed,
               "; check the levels and sample rates of both ends, or send with a lower --snr")};
    const double unexplained = coding ? std::min(seen.error, 1.0) - noise : 0;
    double most = std::max(least_share * (coding ? tolerated : std::min(tolerated, seen.error)),
                           least_explained * unexplained);
    const auto weigh = [&](double harm, const char* state, const auto&... words) {
        if (harm > most) {
            most = harm;
            worst = {state, concat(words...)};
        }
    };
    const auto at_most_seen = [&](double power) { return std::min(power, seen.error); };
    // A loss multiplies the noise, and is not to blame if that is too much anyway.
    const auto by_loss = [&](double loss) {
        return noise > 1.5 * tolerated || seen.steady_error > 1 ? 0 : noise * (loss - 1);
    };

    weigh(is_noisy ? noise : 0, "low SNR", "the SNR is ", snr_in_words(snr_of(noise)), needed,
          "; give it more signal, or ", slower);
    weigh(level.clipped > 0
              ? impulsive_weight * std::max(clipping_error(level.clipped), seen.distortion)
              : 0,
          "clipping", clipping(level.clipped).text);
    weigh(impulsive_weight * seen.distortion, "compression",
          "the peaks are flattened, which adds errors to the pilots ",
          beside_signal(seen.distortion),
          "; lower the level at the transmitter, or else at the receiver");
    weigh(at_most_seen(2 * seen.hum_power), "hum", "harmonics of ", seen.mains_hz, " Hz are ",
          beside_signal(seen.hum_power), "; break the ground loop, or ", slower);
    weigh(
        std::max(seen.narrow_error, seen.narrow_power > 0.25 ? at_most_seen(seen.narrow_power) : 0),
        "interferer", "a signal in a part of the band is ",
        beside_signal(seen.narrow_power > seen.narrow_error / 5 ? seen.narrow_power
                                                                : seen.narrow_error),
        "; change the frequency");
    // A distorted signal has crests of its own, which are small beside its steady error.
    const bool has_bursts = seen.burst_power > 0.3 * (white - noise);
    weigh(has_bursts ? seen.burst_power / std::sqrt(seen.burst_share + 1e-9) : 0, "interferer",
          "bursts hit ", percent(seen.burst_share), " of a frame, and over all of it they are ",
          beside_signal(seen.burst_power), "; remove their source, or change the frequency");
    const double ripple = std::max(by_loss(seen.ripple_loss), at_most_seen(seen.echo_error * 2));
    weigh(seen.cut_share > 0 ? std::max(ripple, at_most_seen(3 * seen.cut_share)) : 0, "filter",
          percent(seen.cut_share),
          " of the band is 6 dB down or more; widen the filters and turn "
          "off any notch or DC removal, or give both ends a smaller --bandwidth");
    weigh(at_most_seen(seen.echo_error * 2), "echoes", "paths lie at least ",
          time_in_words(seen, seen.delay_spread), " apart, more than this profile allows for; ",
          seen.is_room ? "they are a dense tail, so shorten the path or use a cable"
                       : profile_advice(seen, 1.2 * seen.delay_spread, 0, is_audio));
    weigh(by_loss(seen.ripple_loss), "echoes",
          "echoes or a filter make the gain uneven, which costs ",
          tenths(10 * std::log10(seen.ripple_loss)), " dB; send with a lower --snr");
    weigh(is_phase ? 0 : by_loss(seen.fade_loss), "fading", "the level moves by ",
          tenths(seen.fade_db), " dB within a frame; turn off any AGC, or send with a lower --snr");
    weigh(is_phase ? motion : 0, "phase noise", "the carrier's phase moves by ",
          tenths(std::sqrt(motion) * 180 / pi),
          " degrees rms between pilots; send with --pilot-period 8, and if need be a lower --snr");
    weigh(motion, "fading", "the gain changes faster than this profile allows for; ",
          profile_advice(seen, 0, 1.5 * seen.doppler, is_audio));
    weigh(std::isnan(seen.jump_at) || seen.narrow_power > 0.5 ? 0 : 2 * std::max(most, seen.error),
          "interrupted", "the timing jumps or the signal stops ", percent(seen.jump_at),
          " into a frame; samples were dropped, or the sample rates differ; ",
          is_audio ? "close other programs"
                   : "if the computer cannot keep up, lower the sample rate");
    if (worst.state == std::string("low SNR") && seen.span_snr_db > snr_of(noise) + 1) {
        worst.text =
            concat("the SNR is ", snr_in_words(seen.span_snr_db),
                   " on average, which the fades make worth ", snr_in_words(seen.span_worth_db),
                   needed, "; give it more signal, or send with a lower --snr");
    }
    return worst;
}

} // namespace gr::voronoi::modem
