// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/frame_job.h"

#include <utility>

namespace gr::voronoi::modem {
namespace {

// Of two tries that both fail, the second is diagnosed if it leaves this share of the noise.
constexpr double clearly_less = 0.8;

} // namespace

void frame_job::run(payload_decoder& decoder, bool wants_symbols)
{
    auto capture = std::exchange(detected.capture, std::nullopt);
    if (detected.what == detection::kind::nothing) {
        why = diagnose_input(detected.level);
    } else if (detected.what == detection::kind::unreadable_header) {
        why = diagnose_header(std::move(capture.value()), detected);
    }
    if (detected.what != detection::kind::frame) {
        return;
    }
    detection anew = detected;
    recovered_frame frame = recover_frame(std::move(capture.value()), detected);
    symbols.resize(wants_symbols ? detected.header.payload_symbols : 0);
    frame.copy_payload(0, symbols.size(), symbols.data());
    if (!coding || !fits(*coding, detected.header)) {
        result = outcome::unknown_scheme;
        return;
    }
    decoded_payload payload = decoder.decode(coding, detected.header, frame);
    if (auto other = payload.is_whole ? std::nullopt : recover_otherwise(frame, anew)) {
        decoded_payload again = decoder.decode(coding, detected.header, *other);
        if (std::pair(again.packets.size(), -other->noise) >
            std::pair(payload.packets.size(), -clearly_less * frame.noise)) {
            frame = std::move(*other);
            payload = std::move(again);
            detected = std::move(anew);
            frame.copy_payload(0, symbols.size(), symbols.data());
        }
    }
    detected.snr_db = payload.snr_db.value_or(detected.snr_db);
    result = payload.is_whole ? outcome::succeeded : outcome::failed;
    if (!payload.is_whole) {
        why = diagnose(frame, payload, coding, detected);
    }
    packets = std::move(payload.packets);
}

} // namespace gr::voronoi::modem
