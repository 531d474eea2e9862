// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace gr::voronoi::modem {

constexpr uint8_t format_version = 2; // of a frame that stands alone
constexpr uint8_t span_version = 3;   // of one that shares its blocks with others

constexpr bool is_readable(int version) { return version >= 1 && version <= span_version; }

// A PDU may fill this many symbols. In version 2 its framing may take it further.
constexpr size_t max_pdu_symbols = size_t{1} << 20;
constexpr size_t max_payload_symbols = 2 * max_pdu_symbols;
// Each end holds a whole span, and a receiver needs 12 bytes a symbol for it.
constexpr size_t max_span_symbols = size_t{1} << 22;
constexpr size_t max_span_frames = 256;

// From version 2, the payload's pilot period is a power of two between the last two.
constexpr size_t version_1_pilot_period = 32;
constexpr size_t min_pilot_period = 8;
constexpr size_t max_pilot_period = 256;

struct frame_header {
    uint8_t version = format_version;
    uint32_t scheme_id = 0;
    uint32_t number = 0;
    uint32_t payload_bytes = 0;
    uint32_t payload_symbols = 0;

    // From version 2.
    uint32_t pilot_period = version_1_pilot_period;
    bool has_burst_code = false;
    bool has_packets = false;

    // In version 3, this is frame `place` of a span, whose bytes `payload_bytes` counts.
    uint32_t place = 0;
    uint32_t frames = 1;

    // That of the span's first frame, which seeds the scrambler.
    uint32_t first_number() const { return frames > 1 ? (number - place) & 0xFFFFU : number; }

    // Not sent: the scheme's bits a symbol, for a waveform that suits its head and its peaks to it.
    double rate = 0;
};

using header_bytes = std::array<uint8_t, 20>;

header_bytes pack_header(const frame_header& header);

// Empty if the CRC fails or a field is out of range. Of another version's header, only `version`
// is filled in.
std::optional<frame_header> unpack_header(const header_bytes& bytes);

} // namespace gr::voronoi::modem
