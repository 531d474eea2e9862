// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/link_monitor.h"

#include "modem/status/diagnosis.h"
#include "text.h"

#include <utility>

namespace gr::voronoi::modem {
namespace {

constexpr int frames_to_recover = 10;
constexpr double notable_fall_db = 6;

} // namespace

// A frame shows more than a preamble does, and any cause may fail to show at all.
void failure_tally::add(const modem_status& status, bool is_frame)
{
    record& same = d_records[status.state];
    ++same.count;
    ++d_count;
    same.weight += (is_frame ? 1 : 0.3) * (status.state == "unknown" ? 0.2 : 1);
    if (is_frame || !same.has_frame) {
        same.has_frame = is_frame;
        same.text = status.text;
    }
}

std::pair<std::string, std::string> failure_tally::main() const
{
    const auto& [state, most] =
        *std::max_element(d_records.begin(), d_records.end(), [](const auto& a, const auto& b) {
            return a.second.weight < b.second.weight;
        });
    const bool is_all = most.count == d_count;
    return {state,
            most.text + (is_all ? "" : concat(" (", most.count, " of ", d_count, " failures)"))};
}

void link_monitor::note(const frame_job& done, const listening& heard)
{
    const detection& detected = done.detected;
    const bool has_preamble = detected.what != detection::kind::nothing;
    d_status.locked = done.result == outcome::succeeded || done.result == outcome::held;
    d_status.level_db = 10 * std::log10(std::max(detected.level.power, 1e-20));
    d_status.clipped = detected.level.clipped;
    d_status.scheme = done.scheme_name;
    d_status.snr_db = reported_snr_db(detected);
    d_status.iq_swapped = detected.mirrored;
    d_status.frequency_offset = detected.frequency;
    d_status.clock_offset_ppm = detected.drift * 1e6;
    d_loudest_db = has_preamble ? -INFINITY : std::max(d_loudest_db, d_status.level_db);
    uint64_t& count = done.result == outcome::held ? d_status.frames_held
                      : d_status.locked            ? d_status.frames_received
                                                   : d_status.frames_failed;
    if (done.is_span) {
        count += std::exchange(d_status.frames_held, 0);
    } else if (detected.what == detection::kind::frame) {
        ++count;
        d_missed.note(detected.header.number, static_cast<double>(detected.first));
        d_status.profile = heard.profile;
        d_status.sps = heard.sps();
        d_status.tuned = heard.tuned;
        d_status.was_found = heard.was_found;
        d_status.frames_missed = d_missed.count();
    }
    describe(done, heard);
    if (has_preamble && done.result != outcome::held) {
        tally(done);
    }
}

void link_monitor::tally(const frame_job& done)
{
    if (d_status.locked) {
        if (d_good_in_a_row < frames_to_recover && ++d_good_in_a_row == frames_to_recover) {
            d_recent = {};
            d_status.main_cause = d_status.main_failure = "";
        }
        return;
    }
    d_good_in_a_row = 0;
    const bool is_frame = done.detected.what == detection::kind::frame;
    d_recent.add(d_status, is_frame);
    d_overall.add(d_status, is_frame);
    std::tie(d_status.main_cause, d_status.main_failure) = d_recent.main();
    d_status.overall_failure = d_overall.main().second;
    if (d_status.main_cause != d_status.state) {
        d_status.text += concat(". But mostly ", d_status.main_failure);
    }
}

void link_monitor::describe(const frame_job& done, const listening& heard)
{
    const detection& detected = done.detected;
    const auto say = [this](const char* state, const auto&... parts) {
        d_status.state = state;
        d_status.text = concat(state, ": ", parts...);
    };

    if (done.result == outcome::succeeded) {
        say("locked", d_status.scheme, " at an SNR of ", snr_in_words(d_status.snr_db),
            " on the profile ", d_status.profile,
            detected.mirrored ? ", with I and Q swapped" : "");
    } else if (done.result == outcome::held) {
        say("locked", "frame ", detected.header.place + 1, " of ", detected.header.frames,
            " that decode together, of ", d_status.scheme, " at an SNR of ",
            snr_in_words(d_status.snr_db), " on the profile ", d_status.profile);
    } else if (detected.what == detection::kind::other_version) {
        say("unknown version", "the signal has format version ", int{detected.header.version},
            " and this receiver reads up to version ", int{span_version});
    } else if (done.result == outcome::unknown_scheme) {
        say("unknown scheme", "no scheme here matches id ", std::hex, std::showbase,
            detected.header.scheme_id, "; give the receiver the transmitter's scheme");
    } else if (done.why) {
        measurements seen = *done.why;
        const bool is_audio = heard.tuned && heard.tuned->path.has_own_band;
        if (seen.bandwidth_hz == 0 && heard.tuned) {
            seen.bandwidth_hz = heard.tuned->path.bandwidth_hz.value_or(0);
        }
        const auto [state, rest] = diagnose(seen, detected.level, done.coding.get(), is_audio);
        say(state, rest);
    } else if (const auto plain = diagnose_input(detected.level)) {
        say(plain->state, plain->text);
    } else {
        const bool was_louder = d_loudest_db > d_status.level_db + notable_fall_db;
        say("no signal", "no preamble in an input ",
            was_louder ? "that reached " + tenths(d_loudest_db) + " dBFS and was last " : "", "at ",
            tenths(d_status.level_db),
            " dBFS; check the frequency, the sample rate and the bandwidth, and any profile that "
            "was given");
    }
}

} // namespace gr::voronoi::modem
