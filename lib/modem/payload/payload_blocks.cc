// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/payload_blocks.h"

#include "modem/payload/packets.h"

#include <algorithm>
#include <map>
#include <mutex>

namespace gr::voronoi::modem {
namespace {

constexpr size_t symbols_per_correctable_word = 1100;
// With fewer, a random block would pass for a mended one more often than it passes a CRC-32.
constexpr size_t least_correctable_words = 7;
constexpr size_t most_correctable_words = 32;
constexpr size_t parity_bytes_per_word = 4;

const reed_solomon& code_with(size_t parity_bytes)
{
    static std::mutex mutex;
    static std::map<size_t, reed_solomon> codes;
    const std::lock_guard lock(mutex);
    return codes.try_emplace(parity_bytes, parity_bytes / parity_bytes_per_word).first->second;
}

} // namespace

size_t burst_parity_bytes(size_t block_symbols, size_t block_bytes)
{
    const size_t words =
        std::min(block_symbols / symbols_per_correctable_word, most_correctable_words);
    const size_t parity = parity_bytes_per_word * words;
    const bool serves = words >= least_correctable_words && block_bytes >= 2 * parity &&
                        block_bytes <= reed_solomon::max_bytes;
    return serves ? parity : 0;
}

bool needs_burst_code(const scheme& scheme)
{
    const auto& codes = scheme.codes();
    const auto is_weak = [](const auto& code) {
        return code->is_uncoded() || !code->wants_soft_input();
    };
    return scheme.has_check() && std::any_of(codes.begin(), codes.end(), is_weak);
}

block_format::block_format(const scheme& scheme, bool has_burst_code)
    : symbols(scheme.frame_samples()), bytes(scheme.payload_bytes())
{
    if (const size_t parity = burst_parity_bytes(symbols, bytes); has_burst_code && parity > 0) {
        burst_code = &code_with(parity);
    }
}

bool fits(const scheme& scheme, const frame_header& header)
{
    const block_format format(scheme, header.has_burst_code);
    const size_t symbols = format.blocks_for(header.payload_bytes) * format.symbols;
    return (symbols + header.frames - 1) / header.frames == header.payload_symbols &&
           (format.burst_code != nullptr) == header.has_burst_code &&
           (!header.has_packets || format.data_bytes() >= min_packet_block_bytes);
}

} // namespace gr::voronoi::modem
