// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

// Where each symbol of a modem frame stands. docs/modem-format.md is the specification.
namespace gr::voronoi::modem {

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

// a * b without the check for infinities that keeps loops over std::complex from vectorizing.
inline sample product(sample a, sample b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

constexpr size_t guard_symbols = 24; // silence on each side, which holds the pulses' tails
constexpr size_t preamble_symbols = 128;
constexpr size_t pilot_period = 32;
constexpr size_t group_symbols = pilot_period - 1; // symbols between two pilots
constexpr size_t header_groups = 11;
constexpr size_t header_symbols = header_groups * group_symbols;
constexpr size_t payload_start = preamble_symbols + header_groups * pilot_period;

// A stream's frames carry at least this many symbols, which keeps the overhead under 5%.
constexpr size_t full_payload_symbols = 32000;
constexpr size_t max_payload_symbols = size_t{1} << 20;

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
    return preamble_symbols + index + index / group_symbols;
}

constexpr size_t payload_position(size_t index) { return header_position(header_symbols + index); }

// From the first symbol of the preamble to the pilot that closes the payload.
constexpr size_t frame_symbols(size_t payload_symbols)
{
    return payload_start + payload_symbols + (payload_symbols + group_symbols - 1) / group_symbols;
}

// The unit-power point of two bits: the higher is the real part's sign, and 1 is negative.
sample qpsk(unsigned bits);

// Signs whose products with their neighbours form a maximal-length sequence.
const std::vector<float>& preamble();

// The preamble and the pilots, in order.
std::vector<known_symbol> known_symbols(size_t payload_symbols);

// Scrambles or descrambles in place.
void scramble(uint32_t frame_number, uint8_t* bytes, size_t count);

} // namespace gr::voronoi::modem
