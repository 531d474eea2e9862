// SPDX-License-Identifier: GPL-3.0-or-later
// Where everything lies in a frame. docs/ofdm-format.md describes it.
#pragma once

#include "modem/dsp/sample.h"
#include "modem/ofdm/numerology.h"
#include "modem/payload/frame_header.h"

namespace gr::voronoi::modem::ofdm {

constexpr size_t least_block = 512; // the symbols of the shortest rung

// A run of symbols with pilots. Those lie on a comb of carriers, whose teeth take turns.
struct section {
    size_t tooth_at(size_t tooth) const { return first_tooth + tooth * carrier_step; }
    size_t pilots() const { return teeth * rounds; }
    size_t symbols() const { return rounds * symbol_step; }
    size_t symbol_of(size_t tooth, size_t round) const
    {
        return round * symbol_step + tooth % symbol_step;
    }

    // The cells that are no pilots, counted along each symbol in turn.
    size_t data_cells() const { return carriers * symbols() - pilots(); }

    // Calls visit(first carrier, count) for each run of them in a symbol.
    template <class Visit>
    void for_each_run(size_t symbol, Visit visit) const
    {
        size_t first = 0;
        for (size_t tooth = symbol % symbol_step; tooth < teeth; tooth += symbol_step) {
            visit(first, tooth_at(tooth) - first);
            first = tooth_at(tooth) + 1;
        }
        visit(first, carriers - first);
    }

    size_t carriers;
    size_t carrier_step;
    size_t symbol_step;
    size_t first_tooth;
    size_t teeth;
    size_t rounds; // each has one pilot on every tooth
};

// A slower payload has a longer header, so that it survives what the payload does. A long frame
// ends with a second head, for when a fade has taken the first.
struct head_kind {
    static constexpr size_t lengths = 5;
    static constexpr size_t first_weak = 3; // from this length, heads are made for weak signals

    size_t length; // from 0
    bool is_closing;
};

section header_section(const numerology& sizes, size_t length);

// A header's points are turned by this many places, which tells the receiver its kind.
size_t turn_of(head_kind kind, size_t points);

// Times count from the start of the first head.
struct layout {
    layout(const numerology& sizes, const frame_header& header, size_t head_length);

    size_t payload_end() const { return head + payload.symbols() * symbol; }
    size_t length() const { return payload_end() + (has_closing_head ? head : 0); }

    size_t symbol;
    size_t head;
    section payload;
    bool has_closing_head;
};

// It may be the longest there is.
size_t head_length_for(double rate);

// The values of a section's pilots, round by round, and then of the cells that no data fills.
std::vector<sample> known_values(size_t count);

// Data cell i has the payload's symbol i * step modulo their number. That spreads every block
// evenly over the frame's time and band.
size_t interleaver_step(size_t cells);

// Calls visit(data cell, the payload's symbol) for each cell in turn.
template <class Visit>
void for_each_interleaved(size_t cells, Visit visit)
{
    const size_t step = interleaver_step(cells);
    for (size_t cell = 0, symbol = 0; cell < cells; ++cell) {
        visit(cell, symbol);
        symbol = std::min(symbol + step, symbol + step - cells);
    }
}

// It rises through the carriers' band. Its conjugate follows it.
std::vector<sample> rising_chirp(const numerology& sizes);

} // namespace gr::voronoi::modem::ofdm
