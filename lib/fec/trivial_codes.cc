// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/soft_codec.h"

#include <cmath>

namespace gr::voronoi {
namespace {

class trivial_codec : public soft_codec
{
public:
    explicit trivial_codec(bool carries_bit) : d_carries_bit(carries_bit) {}

    void encode(const uint8_t* information, uint8_t* word) override
    {
        *word = d_carries_bit ? *information : 0;
    }

    decoding decode_soft(const float* llr,
                         uint8_t* word,
                         uint8_t* information,
                         const soft_exchange& soft) override
    {
        if (soft.beliefs != nullptr) {
            soft.beliefs->front() = d_carries_bit ? *llr : -sure_llr;
        }
        *word = d_carries_bit && *llr > 0 ? 1 : 0;
        if (d_carries_bit) {
            *information = *word;
        }
        return {0, !d_carries_bit || std::abs(*llr) > 0};
    }

private:
    bool d_carries_bit;
};

component_code::sptr trivial_code(const char* name, size_t information_bits)
{
    code_parts parts{
        [=](schedule) { return std::make_unique<trivial_codec>(information_bits > 0); }};
    parts.wants_soft_input = false;
    return std::make_shared<component_code>(name, 1, information_bits, parts);
}

} // namespace

component_code::sptr uncoded() { return trivial_code("uncoded", 1); }
component_code::sptr frozen() { return trivial_code("frozen", 0); }

} // namespace gr::voronoi
