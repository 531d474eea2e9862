// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/link_monitor.h"

#include "text.h"

#include <iomanip>

namespace gr::voronoi::modem {
namespace {

// With no frame in sight the input may be a tone, which spends 3% of its time at its peak.
constexpr double evident_clipping = 0.05;

std::string tenths(double value) { return concat(std::fixed, std::setprecision(1), value); }

std::string snr_in_words(double snr_db)
{
    if (std::isnan(snr_db)) {
        return concat("under ", min_snr_db, " dB");
    }
    return snr_db < max_snr_db ? tenths(snr_db) + " dB" : concat(max_snr_db, " dB or more");
}

// The state, and what follows it in the text: the size and the cure.
std::pair<const char*, std::string> in_words(fault why, const std::string& subject)
{
    const std::string size = tenths(why.size);
    const std::string percent = concat(std::setprecision(2), 100 * why.size, '%');
    switch (why.what) {
    case cause::compression:
        return {"compression", concat("the transmitter's distortion is only ", size,
                                      " dB below the signal; lower its gain or add back-off")};
    case cause::clipping:
        return {"clipping",
                concat(percent, " of the input is at its limit; lower the receiver's gain")};
    case cause::phase_noise:
        return {"phase noise", concat("the carrier jitters by ", tenths(why.size * 180 / pi),
                                      " degrees rms; send pilots more often, or use a higher "
                                      "symbol rate or a slower scheme")};
    case cause::fading:
        return {"fading", concat("the level moves by ", size,
                                 " dB within a frame; hold the antennas still, turn off any AGC, "
                                 "or use a slower scheme")};
    case cause::echoes:
        return {"echoes",
                concat("other paths cost ", size,
                       " dB; move an antenna, or use a lower symbol rate or a slower scheme")};
    case cause::interferer:
        return {"interferer", concat("another signal is ", tenths(std::abs(why.size)),
                                     why.size < 0 ? " dB above" : " dB below",
                                     " ours; change the frequency, or use a slower scheme")};
    case cause::clicks:
        return {"interferer",
                concat("clicks or short bursts hit the payload (", std::lround(why.size),
                       " samples mended in a million symbols, and others not); remove their "
                       "source, or use a slower scheme")};
    case cause::notch:
        return {"notch at DC", concat("the receiver cuts out ", percent,
                                      " of the symbol rate; turn off its DC removal, or tune it "
                                      "aside and give the shift")};
    case cause::dropped_samples:
        return {"interrupted",
                concat("dropped samples, or a signal that stopped, broke a frame off after ",
                       std::lround(100 * why.size),
                       "%; if the host cannot keep up, lower the sample rate")};
    default:
        return {"low SNR",
                concat(snr_in_words(why.size < min_snr_db ? NAN : why.size), " is too low for ",
                       subject, " because of noise; give it more signal, or use a slower scheme")};
    }
}

} // namespace

void link_monitor::note(const frame_job& done)
{
    const auto& [detected, coding, scheme, result, why, packets, symbols] = done;
    d_status.locked = result == outcome::succeeded;
    d_status.level_db = 10 * std::log10(std::max(detected.level.power, 1e-20));
    d_status.clipped = detected.level.clipped;
    d_status.scheme = scheme;
    d_status.snr_db = reported_snr_db(detected);
    d_status.iq_swapped = detected.mirrored;
    d_status.frequency_offset = detected.frequency;
    d_status.clock_offset_ppm = detected.drift * 1e6;
    if (detected.what == detection::kind::frame) {
        count(detected.header.number, d_status.locked);
    }
    describe(detected, result, why);
    if (!d_status.locked && detected.what != detection::kind::nothing) {
        tally(why, result == outcome::failed ? scheme : "the header");
    }
}

void link_monitor::tally(std::optional<fault> why, const std::string& subject)
{
    // Clicks and a steady interferer share a state, but not a measure of size.
    const std::string key = why ? concat(static_cast<int>(why->what)) : d_status.state;
    record& same = d_failures[key];
    ++same.count;
    ++d_failure_count;
    same.state = d_status.state;
    same.text = d_status.text;
    if (why) {
        same.size_sum += why->size;
        same.text = concat(
            same.state, ": ",
            in_words({why->what, same.size_sum / static_cast<double>(same.count)}, subject).second);
    }
    const record* most = &same;
    for (const auto& [other_key, other] : d_failures) {
        most = other.count > most->count ? &other : most;
    }
    d_status.main_cause = most->state;
    d_status.main_failure = most->text;
    if (most->count < d_failure_count) {
        d_status.main_failure += concat(" (", most->count, " of ", d_failure_count, " failures)");
    }
    d_status.overall_failure = d_status.main_failure;
    if (most != &same) {
        d_status.text += concat(". But mostly ", d_status.main_failure);
    }
    d_status.last_failure = d_status.text;
}

void link_monitor::count(uint32_t number, bool decoded)
{
    ++(decoded ? d_status.frames_received : d_status.frames_failed);
    // Numbers wrap. One that goes back belongs to a transmitter that has started again.
    const uint32_t skipped = d_last_number ? number - *d_last_number - 1 : 0;
    if (skipped < 1U << 31U) {
        d_status.frames_missed += skipped;
    }
    d_last_number = number;
}

void link_monitor::describe(const detection& detected, outcome result, std::optional<fault> why)
{
    const auto say = [this](const char* state, const auto&... parts) {
        d_status.state = state;
        d_status.text = concat(state, ": ", parts...);
    };

    if (result == outcome::succeeded) {
        say("locked", d_status.scheme, " at an SNR of ", snr_in_words(d_status.snr_db),
            detected.mirrored ? ", with I and Q swapped" : "");
    } else if (detected.what == detection::kind::other_version) {
        say("unknown version", "the signal has format version ", int{detected.header.version},
            " and this receiver reads up to version ", int{format_version});
    } else if (result == outcome::unknown_scheme) {
        say("unknown scheme", "no scheme here matches id ", std::hex, std::showbase,
            detected.header.scheme_id, "; give the receiver the transmitter's scheme");
    } else if (why || detected.level.clipped > evident_clipping) {
        const auto [state, rest] =
            in_words(why.value_or(fault{cause::clipping, detected.level.clipped}),
                     result == outcome::failed ? d_status.scheme : "the header");
        say(state, rest);
    } else {
        say("no signal", "no preamble in an input at ", tenths(d_status.level_db),
            " dBFS; check the frequency, the sample rate and the samples per symbol");
    }
}

} // namespace gr::voronoi::modem
