// SPDX-License-Identifier: GPL-3.0-or-later
// The beliefs and messages of one word of a quasi-cyclic code, with the checks of a layer side by
// side in vectors. The check rule and the time to stop are the decoder's.
#if defined(VORONOI_LAYERED_GRAPH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VORONOI_LAYERED_GRAPH_INL_H
#undef VORONOI_LAYERED_GRAPH_INL_H
#else
#define VORONOI_LAYERED_GRAPH_INL_H
#endif

#include "fec/beliefs-inl.h"
#include "fec/ldpc_decoder.h"
#include "simd/transpose.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <tuple>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

static_assert(check_lanes <= min_vector_lift);

// What a check rule needs of a layer. Its vectors of checks are called columns.
template <class Belief>
struct layer_view {
    int degree;
    int columns;
    const Belief* source;
    Belief* target;          // the source itself, unless the schedule floods
    const int32_t* position; // of each vector of beliefs, by column and edge
    uint8_t* messages;       // in the same order
    const uint8_t* last_limit;

    // Calls update(position, messages, limit) for each column.
    template <class Update>
    HWY_INLINE void for_each_column(Update update) const
    {
        const layer_view layer = *this; // stores of bytes could otherwise change it
        const auto limit = hn::Set(unsigned_bytes(), INT8_MAX);
        const auto last = hn::Load(unsigned_bytes(), last_limit);
        for (int column = 0; column < layer.columns; ++column) {
            const size_t first = static_cast<size_t>(column) * layer.degree;
            update(layer.position + first, layer.messages + first * check_lanes,
                   column == layer.columns - 1 ? last : limit);
        }
    }
};

template <class Format>
class layered_graph
{
public:
    using belief = typename Format::belief;

    layered_graph(const base_graph& graph, bool floods)
        : d_lift(graph.lift), d_columns((d_lift + lanes - 1) / lanes),
          d_last_lanes(d_lift - (d_columns - 1) * lanes), d_stride((d_columns + 1) * lanes),
          d_groups(graph.groups), d_first_parity(graph.information_groups()),
          d_accumulated(graph.accumulated_layers), d_floods(floods), d_bank(d_groups * d_stride),
          d_steps(graph.parity_in_step_order ? d_accumulated * d_lift : 0)
    {
        for (int r = 0; r < static_cast<int>(graph.layers.size()); ++r) {
            auto edges = graph.layers[r];
            if (r < d_accumulated) {
                edges.push_back({d_first_parity + r, 0});
                edges.push_back(
                    r > 0 ? base_graph::edge{d_first_parity + r - 1, 0}
                          : base_graph::edge{d_first_parity + d_accumulated - 1, d_lift - 1});
            }
            add_layer(edges);
        }
        d_memory = hwy::AllocateAligned<belief>(size_t{3} * d_bank);
        std::fill_n(d_memory.get(), 3 * d_bank, 0);
        d_messages = hwy::AllocateAligned<uint8_t>(d_positions.size() * lanes);
        d_last_limit = hwy::AllocateAligned<uint8_t>(lanes);
        hn::Store(message_limits<Format>(d_last_lanes), unsigned_bytes(), d_last_limit.get());
    }

    void load_beliefs(const float* llr) { load(llr, beliefs()); }

    // The earlier beliefs are free between iterations.
    void add_llrs(const float* llr, int sign)
    {
        load(llr, earlier_beliefs());
        for (int first = 0; first < d_groups * d_stride; first += d_stride) {
            Format::add(earlier_beliefs() + first, d_lift, sign, beliefs() + first);
        }
    }

    void clear_messages() { std::fill_n(d_messages.get(), d_positions.size() * lanes, zero); }

    // In the word's order.
    template <class Value, class Convert>
    void store(Value* HWY_RESTRICT word, Convert convert)
    {
        for (int group = 0; group < d_groups; ++group) {
            if (!is_stepped(group)) {
                const belief* first = beliefs() + group * d_stride;
                std::transform(first, first + d_lift, word + group * d_lift, convert);
            }
        }
        if (!d_steps.empty()) {
            transpose(beliefs() + d_first_parity * d_stride, d_stride, d_accumulated, d_lift,
                      d_steps.data(), d_accumulated);
            std::transform(d_steps.begin(), d_steps.end(), word + d_first_parity * d_lift, convert);
        }
    }

    void store_decisions(uint8_t* word)
    {
        store(word, [](belief value) { return value < zero; });
    }

    bool is_codeword()
    {
        if (failed_checks(true) > 0) {
            return false;
        }
        for (int group = 0; group < d_groups; ++group) {
            if (!all_decided<Format>(beliefs() + group * d_stride, d_lift)) {
                return false;
            }
        }
        return true;
    }

    size_t failed_checks(bool stops_at_any)
    {
        size_t count = 0;
        const signed_bytes d;
        const auto last_valid =
            hn::BitCast(d, hn::Load(unsigned_bytes(), d_last_limit.get())) > hn::Zero(d);
        for (const layer& current : d_layers) {
            open(current, beliefs());
            const int32_t* position = &d_positions[current.first];
            for (int column = 0; column < d_columns; ++column) {
                auto sum = hn::Zero(d);
                for (int e = 0; e < current.degree; ++e) {
                    sum ^= Format::read(beliefs() + *position++);
                }
                if (current.first == 0 && column == 0 && d_accumulated > 0 &&
                    beliefs()[last_parity_bit()] < zero) {
                    sum ^= hn::VecFromMask(d, hn::FirstN(d, 1));
                }
                sum = column == d_columns - 1 ? hn::IfThenElseZero(last_valid, sum) : sum;
                count += hn::CountTrue(d, sum < hn::Zero(d));
                if (stops_at_any && count > 0) {
                    return count;
                }
            }
        }
        return count;
    }

    // Calls update(layer_view) for each layer.
    template <class Update>
    void iterate(int iteration, Update update)
    {
        if (d_floods) {
            std::copy_n(beliefs(), d_bank, earlier_beliefs());
        }
        for (int turn = 0; turn < d_accumulated; ++turn) {
            const size_t index = layer_at(turn, d_accumulated, iteration);
            index == 0 ? visit_first(update) : visit(d_layers[index], update);
        }
        for (size_t index = d_accumulated; index < d_layers.size(); ++index) {
            visit(d_layers[index], update);
        }
    }

private:
    using belief_lanes = hn::ScalableTag<belief>;
    static constexpr int lanes = check_lanes;
    static constexpr int vector_size = hn::MaxLanes(belief_lanes());
    static constexpr belief zero = Format::zero;

    // A group that a layer meets for the second time is updated in a spare copy, and the change is
    // added afterwards.
    struct repeat {
        int group;
        int spare;
    };

    // How many of a group's first beliefs a layer updates in the copy past the group's end.
    struct overhang {
        int group;
        int count;
    };

    struct layer {
        int degree;
        size_t first; // in d_positions
        std::vector<overhang> overhangs;
        std::vector<repeat> repeats;
    };

    void add_layer(std::vector<base_graph::edge> edges)
    {
        layer added{static_cast<int>(edges.size()), d_positions.size(), {}, {}};
        for (auto edge = edges.begin(); edge != edges.end(); ++edge) {
            const auto same_group = [&](const auto& other) { return other.group == edge->group; };
            if (std::any_of(edges.begin(), edge, same_group)) {
                const int spare = d_groups + static_cast<int>(added.repeats.size());
                added.repeats.push_back({edge->group * d_stride, spare * d_stride});
                edge->group = spare;
                d_bank = std::max(d_bank, (spare + 1) * d_stride);
            }
        }
        for (int column = 0; column < d_columns; ++column) {
            for (const auto& edge : edges) {
                const int start = (edge.shift + column * lanes) % d_lift;
                d_positions.push_back(edge.group * d_stride + start);
                const int past = start + (column == d_columns - 1 ? d_last_lanes : lanes) - d_lift;
                if (past > 0) {
                    added.overhangs.push_back({edge.group * d_stride, past});
                }
            }
        }
        d_layers.push_back(std::move(added));
    }

    void load(const float* llr, belief* bank)
    {
        for (int group = 0; group < d_groups; ++group) {
            if (!is_stepped(group)) {
                quantize_llrs<Format>(llr + group * d_lift, d_lift, bank + group * d_stride);
            }
        }
        if (!d_steps.empty()) {
            quantize_llrs<Format>(llr + d_first_parity * d_lift, d_steps.size(), d_steps.data());
            transpose(d_steps.data(), d_accumulated, d_lift, d_accumulated,
                      bank + d_first_parity * d_stride, d_stride);
        }
    }

    belief* beliefs() { return d_memory.get(); }
    belief* earlier_beliefs() { return beliefs() + d_bank; }
    belief* unchanged_spares() { return earlier_beliefs() + d_bank; }
    // The accumulator's first step has no predecessor, though the cyclic shift gives it this one.
    int last_parity_bit() const
    {
        return (d_first_parity + d_accumulated - 1) * d_stride + d_lift - 1;
    }

    // Whether the word has this group's bits spread among the accumulator's steps.
    bool is_stepped(int group) const
    {
        return !d_steps.empty() && group >= d_first_parity &&
               group < d_first_parity + d_accumulated;
    }

    // Makes every vector of the layer readable in `bank`.
    HWY_INLINE void open(const layer& current, belief* bank) const
    {
        const belief_lanes d;
        const int lift = d_lift;
        for (const auto& [group, spare] : current.repeats) {
            std::copy_n(bank + group, lift, bank + spare);
        }
        for (const auto& [group, count] : current.overhangs) {
            belief* start = bank + group;
            for (int j = 0; j < lanes; j += vector_size) {
                hn::StoreU(hn::Load(d, start + j), d, start + lift + j);
            }
        }
    }

    HWY_INLINE void close(const layer& current)
    {
        const belief_lanes d;
        const int lift = d_lift;
        belief* bank = beliefs();
        const belief* unchanged = unchanged_spares();
        for (const auto& [group, count] : current.overhangs) {
            const auto end = hn::Set(d, static_cast<belief>(count));
            for (int j = 0; j < lanes; j += vector_size) {
                belief* start = bank + group + j;
                const auto moved = hn::Iota(d, j) < end;
                hn::Store(hn::IfThenElse(moved, hn::LoadU(d, start + lift), hn::Load(d, start)), d,
                          start);
            }
        }
        for (const auto [group, spare] : current.repeats) {
            for (int j = 0; j < lift; j += vector_size) {
                const auto change = hn::SaturatedSub(hn::Load(d, bank + spare + j),
                                                     hn::Load(d, unchanged + spare + j));
                hn::Store(hn::SaturatedAdd(hn::Load(d, bank + group + j), change), d,
                          bank + group + j);
            }
        }
    }

    // Hides the last parity bit behind a certain zero.
    template <class Update>
    void visit_first(Update update)
    {
        belief& current = beliefs()[last_parity_bit()];
        belief& earlier = earlier_beliefs()[last_parity_bit()];
        const auto kept = std::pair(current, earlier);
        current = earlier = zero + INT8_MAX;
        visit(d_layers[0], update);
        std::tie(current, earlier) = kept;
        d_messages[static_cast<size_t>(d_layers[0].degree - 1) * lanes] = zero;
    }

    template <class Update>
    void visit(const layer& current, Update update)
    {
        open(current, beliefs());
        for (const auto& [group, spare] : current.repeats) {
            std::copy_n(beliefs() + spare, d_lift, unchanged_spares() + spare);
        }
        if (d_floods) {
            open(current, earlier_beliefs());
        }
        update(layer_view<belief>{current.degree, d_columns,
                                  d_floods ? earlier_beliefs() : beliefs(), beliefs(),
                                  &d_positions[current.first],
                                  d_messages.get() + current.first * lanes, d_last_limit.get()});
        close(current);
    }

    int d_lift;
    int d_columns;    // vectors in a layer
    int d_last_lanes; // that the last of them uses
    int d_stride;     // a vector that starts near a group's end runs into a copy of its start
    int d_groups;
    int d_first_parity; // group
    int d_accumulated;  // layers
    bool d_floods;
    int d_bank; // size of one set of beliefs, spares included
    std::vector<layer> d_layers;
    std::vector<int32_t> d_positions; // of each vector, by layer, column and edge
    std::vector<belief> d_steps; // the accumulator's beliefs, if the word has them in that order
    hwy::AlignedFreeUniquePtr<belief[]> d_memory;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_messages;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_last_limit;
};

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
