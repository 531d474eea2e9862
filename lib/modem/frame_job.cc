// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_job.h"

#include <utility>

namespace gr::voronoi::modem {
namespace {

// Of two tries that both fail, the second is diagnosed if it leaves this share of the noise.
constexpr double clearly_less = 0.8;

// Leaves that reading in `frame`.
decoded_payload decode_better_reading(payload_decoder& decoder,
                                      const scheme::sptr& coding,
                                      std::unique_ptr<received_frame>& frame)
{
    decoded_payload payload = decoder.decode(coding, *frame);
    if (auto other = payload.is_whole ? nullptr : frame->second_reading()) {
        decoded_payload again = decoder.decode(coding, *other);
        if (std::pair(again.packets.size(), -other->noise()) >
            std::pair(payload.packets.size(), -clearly_less * frame->noise())) {
            frame = std::move(other);
            return again;
        }
    }
    return payload;
}

} // namespace

void frame_job::run(payload_decoder& decoder, bool wants_symbols, span* holder)
{
    const auto capture = std::move(detected.capture);
    if (detected.what == detection::kind::unreadable_header) {
        why = capture->measure_preamble();
    }
    if (detected.what != detection::kind::frame) {
        return;
    }
    auto frame = capture->recover(detected);
    if (holder != nullptr) {
        result = outcome::held;
    } else if (coding && fits(*coding, detected.header)) {
        decoded_payload payload = decode_better_reading(decoder, coding, frame);
        result = payload.is_whole ? outcome::succeeded : outcome::failed;
        why = payload.is_whole ? std::nullopt : std::optional(frame->measure());
        packets = std::move(payload.packets);
    } else {
        result = outcome::unknown_scheme;
    }
    detected = {frame->figures, nullptr};
    if (wants_symbols) {
        symbols = frame->payload();
    }
    if (holder != nullptr) {
        holder->keep(std::move(frame));
    }
}

void frame_job::conclude(span& whole, std::vector<std::future<decoded_payload>> shares)
{
    packet bytes;
    for (auto& share : shares) {
        for (const packet& own : share.get().packets) {
            bytes.insert(bytes.end(), own.begin(), own.end());
        }
    }
    detected = {whole.figures(), nullptr};
    if (bytes.size() == detected.header.payload_bytes) {
        result = outcome::succeeded;
        packets.push_back(std::move(bytes));
    } else {
        result = outcome::failed;
        why = whole.measure();
    }
}

} // namespace gr::voronoi::modem
