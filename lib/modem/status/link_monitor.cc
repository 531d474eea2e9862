// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/link_monitor.h"

#include "text.h"

#include <iomanip>

namespace gr::voronoi::modem {
namespace {

// Clipping this share of a Gaussian signal already limits the SNR to about 35 dB.
constexpr double harmful_clipping = 2e-3;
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

} // namespace

void link_monitor::note(const detection& detected, outcome result, const std::string& scheme)
{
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
    diagnose(detected, result);
    if (!d_status.locked && detected.what != detection::kind::nothing) {
        d_status.last_failure = d_status.text;
    }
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

void link_monitor::diagnose(const detection& detected, outcome result)
{
    const auto say = [this](const char* state, const auto&... parts) {
        d_status.state = state;
        d_status.text = concat(state, ": ", parts...);
    };
    const bool nothing = detected.what == detection::kind::nothing;
    const std::string snr = snr_in_words(d_status.snr_db);

    if (result == outcome::succeeded) {
        say("locked", d_status.scheme, " at an SNR of ", snr,
            detected.mirrored ? ", with I and Q swapped" : "");
    } else if (detected.what == detection::kind::other_version) {
        say("unknown version", "the signal has format version ", int{detected.header.version},
            " and this receiver reads version ", int{format_version});
    } else if (result == outcome::unknown_scheme) {
        say("unknown scheme", "no scheme here matches id ", std::hex, std::showbase,
            detected.header.scheme_id, "; give the receiver the transmitter's scheme");
    } else if (detected.level.clipped > (nothing ? evident_clipping : harmful_clipping)) {
        say("clipping", tenths(100 * detected.level.clipped),
            "% of the input is at its limit; lower the gain");
    } else if (nothing) {
        say("no signal", "no preamble in an input at ", tenths(d_status.level_db),
            " dBFS; check the frequency, the sample rate and the samples per symbol");
    } else if (detected.interrupted) {
        say("interrupted", "frame ", detected.header.number,
            " broke off: samples were dropped, or the signal stopped or jumped");
    } else {
        say("low SNR", snr, " is too low for ",
            result == outcome::failed ? d_status.scheme : "the header");
    }
}

} // namespace gr::voronoi::modem
