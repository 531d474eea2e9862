// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/bit_packing.cc"
#include <hwy/foreach_target.h>

#include "bits.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR
// Masks keep their first lane in the lowest bit, and our bytes in the highest.
HWY_INLINE hn::Vec<hn::ScalableTag<uint8_t>> mirror(hn::Vec<hn::ScalableTag<uint8_t>> bits)
{
    alignas(16) static constexpr uint8_t order[16] = {7,  6,  5,  4,  3,  2,  1, 0,
                                                      15, 14, 13, 12, 11, 10, 9, 8};
    return hn::TableLookupBytes(bits, hn::LoadDup128(hn::ScalableTag<uint8_t>(), order));
}
#endif

// Highway may touch eight bytes of mask bits at a time, so both leave the last ones to plain code.
void pack_bytes(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<uint8_t> d;
    for (; i + 8 <= count; i += hn::Lanes(d) / 8) {
        hn::StoreMaskBits(d, hn::TestBit(mirror(hn::LoadU(d, bits + 8 * i)), hn::Set(d, 1)),
                          bytes + i);
    }
#endif
    for (; i < count; ++i) {
        bytes[i] = pack_byte(bits + 8 * i);
    }
}

void unpack_bytes(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<uint8_t> d;
    for (; i + 8 <= count; i += hn::Lanes(d) / 8) {
        hn::StoreU(mirror(hn::IfThenElseZero(hn::LoadMaskBits(d, bytes + i), hn::Set(d, 1))), d,
                   bits + 8 * i);
    }
#endif
    for (; i < count; ++i) {
        unpack_byte(bytes[i], bits + 8 * i);
    }
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(pack_bytes);
HWY_EXPORT(unpack_bytes);

void pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes, size_t first)
{
    for (size_t at = first, end = first + count; at < end;) {
        if (const size_t whole = (end - at) / 8; at % 8 == 0 && whole > 0) {
            HWY_DYNAMIC_DISPATCH(pack_bytes)(bits + (at - first), whole, bytes + at / 8);
            at += 8 * whole;
        } else {
            const unsigned earlier = at % 8 == 0 ? 0U : bytes[at / 8];
            bytes[at / 8] = static_cast<uint8_t>(earlier | (bits[at - first] & 1U) << (7 - at % 8));
            ++at;
        }
    }
}

void unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits, size_t first)
{
    for (size_t at = first, end = first + count; at < end;) {
        if (const size_t whole = (end - at) / 8; at % 8 == 0 && whole > 0) {
            HWY_DYNAMIC_DISPATCH(unpack_bytes)(bytes + at / 8, whole, bits + (at - first));
            at += 8 * whole;
        } else {
            bits[at - first] = (bytes[at / 8] >> (7 - at % 8)) & 1U;
            ++at;
        }
    }
}

} // namespace gr::voronoi
#endif
