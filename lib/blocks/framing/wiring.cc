// SPDX-License-Identifier: GPL-3.0-or-later
// Checks the codes that are wired between a frame block and those before it.
#include "blocks/framing/frame_block.h"

#include "text.h"

#include <cmath>
#include <numeric>

namespace gr::voronoi {
namespace {

// Null for a block of any other kind.
const frame_layout* layout_of(const gr::block& block)
{
    const auto* framed = dynamic_cast<const frame_block*>(&block);
    return framed != nullptr ? &framed->layout() : nullptr;
}

struct item_ratio {
    uint64_t in = 1;
    uint64_t out = 1;

    item_ratio operator*(item_ratio other) const
    {
        const uint64_t common = std::gcd(in * other.in, out * other.out);
        return {in * other.in / common, out * other.out / common};
    }

    // As a code's rate, whether it encodes or decodes.
    std::string rate() const
    {
        const item_ratio least = *this * item_ratio{};
        return concat(std::min(least.in, least.out), "/", std::max(least.in, least.out));
    }
};

// Empty unless the block surely has one. A user's own block may well state none, or a false one.
std::optional<item_ratio> ratio_of(gr::block& block)
{
    if (block.detail()->ninputs() != 1 || block.detail()->noutputs() != 1) {
        return std::nullopt;
    }
    if (const frame_layout* layout = layout_of(block)) {
        return item_ratio{layout->inputs[0].unit_items, layout->outputs[0].unit_items};
    }
    // gr-dtv's encoders state their rate only in their forecast.
    if (!block.fixed_rate() && block.name() != "dvb_ldpc_bb") {
        return std::nullopt;
    }
    const int step = block.output_multiple();
    gr_vector_int one(1);
    gr_vector_int two(1);
    block.forecast(step, one);
    block.forecast(2 * step, two);
    if (two[0] <= one[0]) {
        return std::nullopt;
    }
    return item_ratio{static_cast<uint64_t>(two[0] - one[0]), static_cast<uint64_t>(step)};
}

double items_a_sample(const frame_layout& layout, const port& side)
{
    return static_cast<double>(side.unit_items * layout.batch_units) /
           static_cast<double>(layout.coding->frame_samples());
}

std::string described(item_ratio wired)
{
    if (wired.in == wired.out) {
        return "there is none";
    }
    return concat("there is ", wired.in < wired.out ? "an encoder" : "a decoder", " of rate ",
                  wired.rate());
}

std::optional<std::string> wiring_fault(gr::block& owner, const frame_layout& layout, size_t input)
{
    item_ratio wired;
    for (auto feeder = feeder_of(owner, input); feeder; feeder = feeder_of(*feeder->block, 0)) {
        const frame_layout* other = layout_of(*feeder->block);
        if (other == nullptr || !other->outputs[feeder->index].level) {
            const auto ratio = ratio_of(*feeder->block);
            if (!ratio) {
                return std::nullopt;
            }
            wired = wired * *ratio;
            continue;
        }
        const port& given = other->outputs[feeder->index];
        const port& taken = layout.inputs[input];
        const double growth = items_a_sample(layout, taken) / items_a_sample(*other, given);
        const double wired_growth = static_cast<double>(wired.out) / static_cast<double>(wired.in);
        if (std::abs(wired_growth / growth - 1) < 1e-4) {
            return std::nullopt;
        }
        const size_t level = taken.level.value_or(0);
        const component_code& code = *layout.coding->codes()[level];
        const std::string rate = item_ratio{code.information_bits(), code.length()}.rate();
        const std::string way = concat(" between ", feeder->block->name(), " and ", owner.name());
        if (given.level != level) {
            return concat("level ", level, ", whose code has the rate ", rate,
                          ", is wired to level ", given.level.value_or(0), way);
        }
        const std::string wanted =
            code.is_uncoded() ? "no code (rate 1)"
            : growth == 1     ? concat("a decoder and then an encoder, both of rate ", rate, ",")
                              : concat(growth > 1 ? "an encoder" : "a decoder", " of rate ", rate);
        return concat("level ", level, " needs ", wanted, way, ", but ", described(wired),
                      ". A scheme's encoder(", level, ") and decoder(", level,
                      ") fit the stock FEC Encoder and FEC Decoder.");
    }
    return std::nullopt;
}

} // namespace

bool frame_block::is_wired_right()
{
    for (size_t input = 0; input < d_layout.inputs.size(); ++input) {
        if (!d_layout.inputs[input].level) {
            continue;
        }
        if (const auto fault = wiring_fault(*this, d_layout, input)) {
            d_logger->error("{:s}", *fault);
            return false;
        }
    }
    return true;
}

} // namespace gr::voronoi
