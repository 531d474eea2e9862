// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/frame_job.h"

namespace gr::voronoi::modem {

void frame_job::run(payload_decoder& decoder, bool wants_symbols)
{
    if (detected.what == detection::kind::unreadable_header) {
        why = diagnose_header(detected);
    }
    if (detected.what != detection::kind::frame) {
        return;
    }
    const recovered_frame frame = recover_frame(detected);
    symbols.resize(wants_symbols ? detected.header.payload_symbols : 0);
    frame.copy_payload(0, symbols.size(), symbols.data());
    if (!coding || !fits(*coding, detected.header)) {
        result = outcome::unknown_scheme;
        return;
    }
    decoded_payload payload = decoder.decode(coding, detected.header, frame);
    detected.snr_db = payload.snr_db.value_or(detected.snr_db);
    result = payload.is_whole ? outcome::succeeded : outcome::failed;
    if (!payload.is_whole) {
        why = diagnose(frame, payload, coding, detected);
    }
    packets = std::move(payload.packets);
}

} // namespace gr::voronoi::modem
