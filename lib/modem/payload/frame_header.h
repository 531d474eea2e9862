// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace gr::voronoi::modem {

constexpr uint8_t format_version = 2; // the newest; all earlier ones are read too

constexpr bool is_readable(int version) { return version >= 1 && version <= format_version; }

// A PDU may fill this many symbols. In version 2 its framing may take it further.
constexpr size_t max_pdu_symbols = size_t{1} << 20;
constexpr size_t max_payload_symbols = 2 * max_pdu_symbols;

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

    // Not sent: the scheme's bits a symbol, for a waveform that suits its head and its peaks to it.
    double rate = 0;
};

using header_bytes = std::array<uint8_t, 20>;

header_bytes pack_header(const frame_header& header);

// Empty if the CRC fails or a field is out of range. Of another version's header, only `version`
// is filled in.
std::optional<frame_header> unpack_header(const header_bytes& bytes);

} // namespace gr::voronoi::modem
