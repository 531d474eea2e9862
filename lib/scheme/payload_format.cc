// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/payload_format.h>

#include "split_mix.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace gr::voronoi {
namespace {

// The zipper code's scrambler has the seed 1, and the two must not cancel.
constexpr uint64_t scrambler_seed = 2;
constexpr size_t check_bytes = 4;
constexpr uint8_t end_of_data = 0x80;

// A scheme without a check leaves errors, so its padding has several copies of the size.
constexpr size_t record_bytes = 16;
constexpr size_t most_records = 32;

void write_word(uint32_t word, uint8_t* bytes)
{
    for (int shift = 24; shift >= 0; shift -= 8) {
        *bytes++ = static_cast<uint8_t>(word >> shift);
    }
}

uint32_t read_word(const uint8_t* bytes)
{
    return uint32_t{bytes[0]} << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

std::array<uint8_t, record_bytes> record_of(uint32_t size)
{
    std::array<uint8_t, record_bytes> record{};
    write_word(size, record.data());
    split_mix random(size);
    std::generate(record.begin() + 4, record.end(), [&] { return random.below(256); });
    return record;
}

} // namespace

payload_format::payload_format(size_t payload_bytes, bool has_check, bool scramble)
    : d_payload_bytes(payload_bytes), d_has_check(has_check), d_scrambles(scramble)
{
}

size_t payload_format::information_bytes() const
{
    return d_payload_bytes + (d_has_check ? check_bytes : 0);
}

bool payload_format::has_records() const
{
    return !d_has_check && d_payload_bytes >= 2 * record_bytes;
}

size_t payload_format::most_padded_bytes() const
{
    return d_payload_bytes - (has_records() ? record_bytes : 1);
}

void payload_format::scramble(uint8_t* information) const
{
    split_mix random(scrambler_seed);
    const size_t size = d_scrambles ? information_bytes() : 0;
    size_t done = 0;
    for (uint64_t word = 0; done + sizeof word <= size; done += sizeof word) {
        std::memcpy(&word, information + done, sizeof word);
        word ^= random.next();
        std::memcpy(information + done, &word, sizeof word);
    }
    for (uint64_t mask = random.next(); done < size; ++done, mask >>= 8) {
        information[done] ^= static_cast<uint8_t>(mask);
    }
}

std::vector<uint8_t> payload_format::wrap(const uint8_t* data, size_t size) const
{
    std::vector<uint8_t> bytes(information_bytes());
    std::copy_n(data, size, bytes.begin());
    const size_t padding = d_payload_bytes - size;
    if (d_has_check) {
        if (padding > 0) {
            bytes[size] = end_of_data;
        }
        const auto check = static_cast<uint32_t>(crc32_z(0, bytes.data(), d_payload_bytes));
        write_word(padding > 0 ? ~check : check, &bytes[d_payload_bytes]);
    } else if (has_records()) {
        const auto record = record_of(size);
        for (size_t copy = 1; copy <= std::min(padding / record_bytes, most_records); ++copy) {
            std::copy(record.begin(), record.end(), &bytes[d_payload_bytes - copy * record_bytes]);
        }
    }
    scramble(bytes.data());
    return bytes;
}

std::optional<size_t> payload_format::recorded_size(const uint8_t* payload) const
{
    for (size_t copy = 1; copy <= std::min(d_payload_bytes / record_bytes, most_records); ++copy) {
        const size_t place = d_payload_bytes - copy * record_bytes;
        const uint32_t size = read_word(payload + place);
        if (size <= place &&
            std::memcmp(payload + place, record_of(size).data(), record_bytes) == 0) {
            return size;
        }
    }
    return std::nullopt;
}

payload_format::content payload_format::unwrap(uint8_t* information) const
{
    scramble(information);
    content found{d_payload_bytes, true};
    if (d_has_check) {
        const uint32_t sent = read_word(information + d_payload_bytes);
        const auto check = static_cast<uint32_t>(crc32_z(0, information, d_payload_bytes));
        found.is_good = sent == check;
        if (sent == ~check) {
            size_t last = d_payload_bytes - 1;
            while (last > 0 && information[last] == 0) {
                --last;
            }
            found = information[last] == end_of_data ? content{last, true} : found;
        }
    } else if (has_records()) {
        found.size = recorded_size(information).value_or(d_payload_bytes);
    }
    std::fill(information + found.size, information + d_payload_bytes, 0);
    return found;
}

} // namespace gr::voronoi
