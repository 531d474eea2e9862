// SPDX-License-Identifier: GPL-3.0-or-later
// A diagonal zipper code (Sukmadji, Martínez-Peñas and Kschischang), terminated in each block.
//
// The bit in row i and column j belongs to the BCH words i and i + j + 1. A block is sent column
// after column, so that neighbours in the stream share no word: that is its interleaver. It also
// lets one machine word serve 64 rows.
#include <gnuradio/voronoi/zipper_code.h>

#include "bits.h"
#include "fec/zipper_row.h"
#include "split_mix.h"
#include "text.h"

#include <zlib.h>

#include <algorithm>
#include <cstring>

namespace gr::voronoi::zipper {
namespace {

static_assert(parity_columns == zipper_row_code::parity_bits && columns % 64 == 0);

// The last `columns` words end the diagonals. Their own rows have only parity, the block's tail.
constexpr size_t words = rows + columns;
constexpr size_t data_columns = columns - parity_columns;
constexpr size_t column_lanes = rows / 64;
constexpr size_t tail_lanes = columns / 64;
constexpr size_t length_copies = 15;
constexpr uint64_t scrambler_seed = 1;

// A block that decodes needs under 20 passes.
constexpr int max_passes = 60;

using lanes = std::vector<uint64_t>; // bit b of lane l is row 64 l + b

const zipper_row_code& row_code()
{
    static const zipper_row_code code;
    return code;
}

// A bit's places in its two words. The parity has the lowest.
constexpr size_t own_place(size_t column) { return columns - 1 - column; }
constexpr size_t later_place(size_t column) { return columns + column; }

constexpr size_t tail_lane(size_t column, size_t lane)
{
    return columns * column_lanes + (column - data_columns) * tail_lanes + lane - column_lanes;
}

// The remainders of all words, as one array of lanes for each of their bits.
class remainder_planes
{
public:
    uint64_t& at(size_t bit, size_t lane) { return d_planes[bit * stride + lane]; }

    void add_own(size_t column, const uint64_t* bits, size_t first, size_t count)
    {
        add(own_place(column), bits, first, count);
    }

    void add_later(size_t column, const uint64_t* bits, size_t first, size_t count)
    {
        const size_t delay = column + 1;
        uint64_t moved[column_lanes + 1];
        moved[0] = 0;
        for (size_t lane = 0; lane < count; ++lane) {
            moved[lane] |= bits[lane] << delay % 64;
            moved[lane + 1] = bits[lane] >> 1 >> (63 - delay % 64);
        }
        add(later_place(column), moved, first + delay / 64, count + 1);
    }

    void add_columns(const lanes& block, size_t end)
    {
        for (size_t column = 0; column < end; ++column) {
            add_own(column, &block[column * column_lanes], 0, column_lanes);
            add_later(column, &block[column * column_lanes], 0, column_lanes);
        }
    }

    std::vector<uint64_t> by_word()
    {
        std::vector<uint64_t> remainders(words);
        for (size_t bit = 0; bit < parity_columns; ++bit) {
            for (size_t lane = 0; lane < words / 64; ++lane) {
                for (uint64_t set = at(bit, lane); set != 0; set &= set - 1) {
                    remainders[64 * lane + trailing_zeros(set)] |= uint64_t{1} << bit;
                }
            }
        }
        return remainders;
    }

private:
    static constexpr size_t stride = words / 64 + 1;

    void add(size_t place, const uint64_t* __restrict bits, size_t first, size_t count)
    {
        for (uint64_t set = row_code().remainder_of(place); set != 0; set &= set - 1) {
            uint64_t* plane = &at(trailing_zeros(set), first);
            for (size_t lane = 0; lane < count; ++lane) {
                plane[lane] ^= bits[lane];
            }
        }
    }

    lanes d_planes = lanes(parity_columns * stride);
};

// Decodes each word whose remainder has changed, until none has.
class word_decoder
{
public:
    explicit word_decoder(lanes& block) : d_block(block), d_is_due(words, 1)
    {
        remainder_planes planes;
        planes.add_columns(block, columns);
        for (size_t column = data_columns; column < columns; ++column) {
            planes.add_own(column, &block[tail_lane(column, column_lanes)], column_lanes,
                           tail_lanes);
        }
        d_remainders = planes.by_word();
    }

    // A word with too many errors is sometimes taken for another. Its flips then tend to spoil
    // words that were right, so such flips wait until nothing else can be done.
    void run()
    {
        for (int pass = 0; pass < max_passes; ++pass) {
            if (!sweep(false) && !sweep(true)) {
                return;
            }
        }
    }

private:
    struct bit {
        size_t row;
        size_t column;

        bool is_in_tail() const { return row >= rows; }
        size_t later_word() const { return row + column + 1; }
    };

    // In both directions, since decoding spreads inward from both ends.
    bool sweep(bool may_spoil)
    {
        bool changed = false;
        for (size_t step = 0; step < 2 * words; ++step) {
            const size_t word = step < words ? step : 2 * words - 1 - step;
            if (d_is_due[word] != 0 && d_remainders[word] != 0) {
                changed = correct(word, may_spoil) || changed;
            }
        }
        return changed;
    }

    bool correct(size_t word, bool may_spoil)
    {
        d_is_due[word] = 0;
        const auto errors = row_code().locate(d_remainders[word]);
        bit wrong[3];
        bool spoils = false;
        for (size_t i = 0; i < errors.count; ++i) {
            const auto place = static_cast<size_t>(errors.places[i]);
            const bool is_own = place < columns;
            const size_t column = is_own ? own_place(place) : place - columns;
            wrong[i] = {is_own ? word : word - column - 1, column};
            // A row before the first has wrapped around, and counts as tail.
            if (column >= columns ||
                (wrong[i].is_in_tail() && !(is_own && column >= data_columns))) {
                return false;
            }
            spoils = spoils || (!wrong[i].is_in_tail() &&
                                d_remainders[is_own ? wrong[i].later_word() : wrong[i].row] == 0);
        }
        if (spoils && !may_spoil) {
            d_is_due[word] = 1;
            return false;
        }
        std::for_each(wrong, wrong + errors.count, [this](bit at) { flip(at); });
        return errors.count > 0;
    }

    void flip(bit at)
    {
        const size_t lane = at.row / 64;
        d_block[at.is_in_tail() ? tail_lane(at.column, lane) : at.column * column_lanes + lane] ^=
            uint64_t{1} << at.row % 64;
        change(at.row, own_place(at.column));
        if (!at.is_in_tail()) {
            change(at.later_word(), later_place(at.column));
        }
    }

    void change(size_t word, size_t place)
    {
        d_remainders[word] ^= row_code().remainder_of(place);
        d_is_due[word] = 1;
    }

    lanes& d_block;
    std::vector<uint64_t> d_remainders;
    std::vector<uint8_t> d_is_due;
};

// The transmitter needs random bits, also where a block is filled up with zeros.
void scramble(lanes& block)
{
    split_mix random(scrambler_seed);
    for (uint64_t& lane : block) {
        lane ^= random.next();
    }
}

struct trailer {
    uint32_t sizes[length_copies];
    uint32_t check;
};
static_assert(sizeof(trailer) == trailer_bytes);

uint32_t check_of(const uint8_t* block)
{
    return crc32_z(0, block, data_bytes + 4 * length_copies);
}

// By a vote, so that even a block that failed has its length. Past that, it is taken as full.
size_t size_in(const trailer& end)
{
    uint32_t size = 0;
    size_t outvoted = 0;
    for (int bit = 0; bit < 32; ++bit) {
        const auto ones = static_cast<size_t>(std::count_if(
            end.sizes, end.sizes + length_copies, [=](uint32_t copy) { return copy >> bit & 1; }));
        size |= static_cast<uint32_t>(2 * ones > length_copies) << bit;
        outvoted += std::min(ones, length_copies - ones);
    }
    return outvoted < 32 * length_copies / 4 ? std::min<size_t>(size, data_bytes) : data_bytes;
}

} // namespace

void encode(const uint8_t* data, size_t size, uint8_t* block)
{
    if (size > data_bytes) {
        refuse("a zipper block holds ", data_bytes, " bytes, not ", size);
    }
    lanes bits(block_bytes / 8);
    auto* bytes = reinterpret_cast<uint8_t*>(bits.data());
    std::copy_n(data, size, bytes);
    trailer end{};
    std::fill_n(end.sizes, length_copies, size);
    std::memcpy(bytes + data_bytes, &end, sizeof end);
    end.check = check_of(bytes);
    std::memcpy(bytes + data_bytes, &end, sizeof end);

    // A parity bit's later word is far more than one lane away.
    remainder_planes planes;
    planes.add_columns(bits, data_columns);
    for (size_t lane = 0; lane < words / 64; ++lane) {
        for (size_t column = data_columns; column < columns; ++column) {
            const uint64_t parity = planes.at(own_place(column), lane);
            if (lane < column_lanes) {
                bits[column * column_lanes + lane] = parity;
                planes.add_later(column, &parity, lane, 1);
            } else {
                bits[tail_lane(column, lane)] = parity;
            }
        }
    }
    scramble(bits);
    std::copy_n(bytes, block_bytes, block);
}

block_report decode(const uint8_t* block, uint8_t* data)
{
    lanes bits(block_bytes / 8);
    auto* bytes = reinterpret_cast<uint8_t*>(bits.data());
    std::copy_n(block, block_bytes, bytes);
    scramble(bits);
    const lanes received = bits;
    word_decoder(bits).run();

    trailer end{};
    std::memcpy(&end, bytes + data_bytes, sizeof end);
    block_report report{size_in(end), 0, end.check == check_of(bytes)};
    for (size_t lane = 0; lane < bits.size(); ++lane) {
        if (bits[lane] != received[lane]) {
            report.corrected_bits += count_ones(bits[lane] ^ received[lane]);
        }
    }
    std::copy_n(bytes, report.size, data);
    return report;
}

bool is_padding(const uint8_t* bytes, size_t size)
{
    // Of a scrambled block, one byte in 256 is zero.
    return 16 * static_cast<size_t>(std::count(bytes, bytes + size, 0)) >= size;
}

} // namespace gr::voronoi::zipper
