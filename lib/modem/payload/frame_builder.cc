// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/frame_builder.h"

#include "modem/payload/scrambler.h"

#include <atomic>
#include <cmath>
#include <future>
#include <utility>

namespace gr::voronoi::modem {
namespace {

// Starting a thread costs as much as a thousand symbols.
constexpr size_t least_shared_symbols = 32768;

// Beside the pilots the grid always has the size that power shaping gives it, so a receiver need
// not know how the trellis was searched.
float grid_gain(const constellation& points)
{
    const auto usual = points.shaped_for(shaping_goal::power);
    return usual ? static_cast<float>(std::sqrt(points.energy() / usual->energy())) : 1;
}

} // namespace

std::vector<sample>
coded_frames::modulate(const waveform& form, size_t place, float amplitude) const
{
    if (header.frames == 1) {
        return form.modulate(header, symbols.data(), amplitude / gain);
    }
    frame_header own = header;
    own.place = static_cast<uint32_t>(place);
    own.number += own.place;
    std::vector<sample> share(header.payload_symbols);
    for (size_t i = 0; i < share.size(); ++i) {
        share[i] = symbols[i * header.frames + place];
    }
    return form.modulate(own, share.data(), amplitude / gain);
}

std::vector<sample> frame_builder::build(const frame_planner& planner,
                                         const std::vector<uint8_t>& bytes,
                                         float amplitude)
{
    return encode(planner.for_stream(bytes.size()), bytes).modulate(planner.form(), 0, amplitude);
}

std::vector<sample> frame_builder::build(const frame_planner& planner,
                                         const std::vector<packet>& packets,
                                         float amplitude)
{
    size_t bytes = 0;
    for (const packet& one : packets) {
        bytes += packet_field_bytes + one.size();
    }
    const frame_plan plan = planner.for_packets(bytes);
    return encode(plan, join_packets(packets, plan.format.data_bytes()))
        .modulate(planner.form(), 0, amplitude);
}

coded_frames frame_builder::encode(const frame_plan& plan, const std::vector<uint8_t>& bytes)
{
    const auto& format = plan.format;
    frame_header header = plan.header;
    header.number = std::exchange(d_number, d_number + header.frames);
    header.payload_bytes = static_cast<uint32_t>(bytes.size());
    const constellation& points = *plan.coding->points();
    const float gain = grid_gain(points);
    const size_t blocks = format.blocks_for(bytes.size());
    const auto mask = scrambler(header.first_number(), blocks * format.bytes);
    std::vector<sample> symbols(size_t{header.frames} * header.payload_symbols);

    std::atomic<size_t> next_block = 0;
    const auto encode_blocks = [&](size_t thread) {
        frame_encoder& encoder = d_encoders[thread].get(
            {header.scheme_id, points.shaping(), format.symbols, format.bytes}, plan.coding);
        for (size_t block = next_block++; block < blocks; block = next_block++) {
            const size_t first = block * format.data_bytes();
            std::vector<uint8_t> content(format.bytes);
            std::copy_n(&bytes[first], std::min(format.data_bytes(), bytes.size() - first),
                        content.begin());
            if (format.burst_code != nullptr) {
                format.burst_code->encode(content.data(), content.size());
            }
            scramble(&mask[block * format.bytes], content.data(), content.size());
            sample* own = &symbols[block * format.symbols];
            encoder.encode(content.data(), own);
            std::for_each(own, own + format.symbols, [gain](sample& symbol) { symbol *= gain; });
        }
    };
    const bool is_shared = blocks > 1 && symbols.size() >= least_shared_symbols;
    auto helper =
        is_shared ? std::async(std::launch::async, encode_blocks, 1) : std::future<void>();
    encode_blocks(0);
    if (is_shared) {
        helper.get();
    }
    return {header, std::move(symbols), gain};
}

} // namespace gr::voronoi::modem
