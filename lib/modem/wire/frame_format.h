// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

// Where each symbol of a modem frame stands. docs/modem-format.md is the specification.
namespace gr::voronoi::modem {

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

inline float* parts_of(sample* values) { return reinterpret_cast<float*>(values); }
inline const float* parts_of(const sample* values)
{
    return reinterpret_cast<const float*>(values);
}

// a * b without the check for infinities that keeps loops over std::complex from vectorizing.
inline sample product(sample a, sample b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

constexpr size_t guard_symbols = 24; // silence on each side, which holds the pulses' tails
constexpr size_t preamble_symbols = 128;
constexpr size_t header_pilot_period = 32; // version 1 keeps it in the payload
constexpr size_t header_groups = 11;
constexpr size_t header_symbols = header_groups * (header_pilot_period - 1);

// The preamble, the header and its pilots together are the head.
constexpr size_t payload_start = preamble_symbols + header_groups * header_pilot_period;

// A PDU may fill this many symbols. In version 2 its framing may take it further.
constexpr size_t max_pdu_symbols = size_t{1} << 20;
constexpr size_t max_payload_symbols = 2 * max_pdu_symbols;

// The pseudo-random bytes behind the pilots, the header's whitening and the scrambler.
class xorshift
{
public:
    explicit xorshift(uint32_t seed) : d_state(seed) {}

    uint8_t next()
    {
        d_state ^= d_state << 13;
        d_state ^= d_state >> 17;
        d_state ^= d_state << 5;
        return static_cast<uint8_t>(d_state >> 24);
    }

private:
    uint32_t d_state;
};

// A symbol whose value the receiver knows. Positions count from the start of the preamble.
struct known_symbol {
    size_t position;
    sample value;
};

constexpr size_t header_position(size_t index)
{
    return preamble_symbols + index + index / (header_pilot_period - 1);
}

struct frame_layout {
    size_t payload_symbols = 0;
    size_t pilot_period = header_pilot_period;

    constexpr size_t position_of(size_t payload_index) const
    {
        return payload_start + payload_index + payload_index / (pilot_period - 1);
    }

    // From the first symbol of the preamble to the pilot that closes the payload.
    constexpr size_t length() const
    {
        return payload_symbols == 0 ? payload_start : position_of(payload_symbols - 1) + 2;
    }

    constexpr size_t length_with_guards() const { return length() + 2 * guard_symbols; }

    // Calls visit(index, position, count) for each run between pilots of these payload symbols.
    template <class Visit>
    void for_each_run(size_t first, size_t count, Visit visit) const
    {
        for (size_t index = first; index < first + count;) {
            const size_t run =
                std::min(pilot_period - 1 - index % (pilot_period - 1), first + count - index);
            visit(index, position_of(index), run);
            index += run;
        }
    }

    // Copies those payload symbols out of `symbols`, which begin at the frame's position `start`.
    void gather(size_t first, size_t count, const sample* symbols, size_t start, sample* out) const
    {
        for_each_run(first, count, [&](size_t index, size_t position, size_t run) {
            std::copy_n(symbols + (position - start), run, out + (index - first));
        });
    }
};

// The unit-power point of two bits: the higher is the real part's sign, and 1 is negative.
sample qpsk(unsigned bits);

// Signs whose products with their neighbours form a maximal-length sequence.
const std::vector<float>& preamble();

// The preamble and the pilots, in order.
std::vector<known_symbol> known_symbols(frame_layout layout);

// What a frame's first `count` bytes are xored with.
std::vector<uint8_t> scrambler(uint32_t frame_number, size_t count);
void scramble(const uint8_t* mask, uint8_t* bytes, size_t count);

} // namespace gr::voronoi::modem
