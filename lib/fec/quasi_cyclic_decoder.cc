// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes one word at a time, with the checks of a layer side by side in vectors.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/quasi_cyclic_decoder.cc"
#include <hwy/foreach_target.h>

#include "fec/check_node-inl.h"
#include "fec/stall_watch.h"
#include "simd/transpose.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <tuple>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

constexpr int lanes = check_lanes;
static_assert(lanes <= min_vector_lift);

// From this degree on, a layered update takes the check rule's short cut.
constexpr int many_edges = 20;

class decoder : public ldpc_decoder
{
public:
    decoder(const base_graph& graph, int iterations, schedule order)
        : d_lift(graph.lift), d_columns((d_lift + lanes - 1) / lanes),
          d_last_lanes(d_lift - (d_columns - 1) * lanes), d_stride((d_columns + 1) * lanes),
          d_groups(graph.groups), d_first_parity(graph.information_groups()),
          d_accumulated(graph.accumulated_layers), d_iterations(iterations), d_order(order),
          d_bank(d_groups * d_stride),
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
        d_memory = hwy::AllocateAligned<int16_t>(size_t{3} * d_bank);
        std::fill_n(d_memory.get(), 3 * d_bank, 0);
        d_messages = hwy::AllocateAligned<uint8_t>(d_positions.size() * lanes);
        d_last_limit = hwy::AllocateAligned<uint8_t>(lanes);
        hn::Store(message_limits(d_last_lanes), unsigned_bytes(), d_last_limit.get());
    }

    decoding decode(const float* llr, uint8_t* word) override
    {
        load_beliefs(llr);
        std::fill_n(d_messages.get(), d_positions.size() * lanes, bias);
        decoding result{0, is_codeword()};
        stall_watch progress(d_layers.size() * d_lift);
        while (!result.converged && result.iterations < d_iterations) {
            iterate(result.iterations);
            result = {result.iterations + 1, is_codeword()};
            if (d_order == schedule::layered_until_stalled && !result.converged &&
                stall_watch::looks_after(result.iterations) &&
                progress.has_stalled(failed_checks(false))) {
                break;
            }
        }
        store_decisions(word);
        return result;
    }

private:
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

    int16_t* beliefs() { return d_memory.get(); }
    int16_t* earlier_beliefs() { return beliefs() + d_bank; }
    int16_t* unchanged_spares() { return earlier_beliefs() + d_bank; }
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

    void load_beliefs(const float* llr)
    {
        for (int group = 0; group < d_groups; ++group) {
            if (!is_stepped(group)) {
                quantize_llrs(llr + group * d_lift, d_lift, beliefs() + group * d_stride);
            }
        }
        if (!d_steps.empty()) {
            quantize_llrs(llr + d_first_parity * d_lift, d_steps.size(), d_steps.data());
            transpose(d_steps.data(), d_accumulated, d_lift, d_accumulated,
                      beliefs() + d_first_parity * d_stride, d_stride);
        }
    }

    void store_decisions(uint8_t* HWY_RESTRICT word)
    {
        const auto is_one = [](int16_t belief) { return belief < bias; };
        for (int group = 0; group < d_groups; ++group) {
            if (!is_stepped(group)) {
                const int16_t* first = beliefs() + group * d_stride;
                std::transform(first, first + d_lift, word + group * d_lift, is_one);
            }
        }
        if (!d_steps.empty()) {
            transpose(beliefs() + d_first_parity * d_stride, d_stride, d_accumulated, d_lift,
                      d_steps.data(), d_accumulated);
            std::transform(d_steps.begin(), d_steps.end(), word + d_first_parity * d_lift, is_one);
        }
    }

    // Makes every vector of the layer readable in `bank`.
    HWY_INLINE void open(const layer& current, int16_t* bank) const
    {
        for (const auto& [group, spare] : current.repeats) {
            std::copy_n(bank + group, d_lift, bank + spare);
        }
        for (const auto& [group, count] : current.overhangs) {
            belief_vector::load(bank + group).store(bank + group + d_lift);
        }
    }

    HWY_INLINE void close(const layer& current)
    {
        const words d;
        int16_t* bank = beliefs();
        for (const auto& [group, count] : current.overhangs) {
            const auto end = hn::Set(d, static_cast<int16_t>(count));
            for (int j = 0; j < lanes; j += word_lanes) {
                int16_t* start = bank + group + j;
                const auto moved = hn::Iota(d, j) < end;
                hn::Store(hn::IfThenElse(moved, hn::LoadU(d, start + d_lift), hn::Load(d, start)),
                          d, start);
            }
        }
        for (const auto& [group, spare] : current.repeats) {
            for (int j = 0; j < d_lift; j += word_lanes) {
                const auto change =
                    hn::Load(d, bank + spare + j) - hn::Load(d, unchanged_spares() + spare + j);
                hn::Store(hn::Load(d, bank + group + j) + change, d, bank + group + j);
            }
        }
    }

    bool is_codeword()
    {
        if (failed_checks(true) > 0) {
            return false;
        }
        for (int group = 0; group < d_groups; ++group) {
            if (!all_decided(beliefs() + group * d_stride, d_lift)) {
                return false;
            }
        }
        return true;
    }

    size_t failed_checks(bool stops_at_any)
    {
        size_t count = 0;
        const signed_bytes d;
        const auto zero = belief_vector::widen(hn::Set(unsigned_bytes(), bias));
        const auto last_valid =
            hn::BitCast(d, hn::Load(unsigned_bytes(), d_last_limit.get())) > hn::Zero(d);
        for (const layer& current : d_layers) {
            open(current, beliefs());
            const int32_t* position = &d_positions[current.first];
            for (int column = 0; column < d_columns; ++column) {
                auto sum = hn::Zero(d);
                for (int e = 0; e < current.degree; ++e) {
                    sum ^= belief_vector::load(beliefs() + *position++).minus(zero).narrow();
                }
                if (current.first == 0 && column == 0 && d_accumulated > 0 &&
                    beliefs()[last_parity_bit()] < bias) {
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

    void iterate(int iteration)
    {
        if (d_order == schedule::flooding) {
            std::copy_n(beliefs(), d_bank, earlier_beliefs());
        }
        for (int turn = 0; turn < d_accumulated; ++turn) {
            const size_t index = layer_at(turn, d_accumulated, iteration);
            index == 0 ? visit_first() : visit(d_layers[index]);
        }
        for (size_t index = d_accumulated; index < d_layers.size(); ++index) {
            visit(d_layers[index]);
        }
    }

    // Hides the last parity bit behind a certain zero.
    void visit_first()
    {
        int16_t& current = beliefs()[last_parity_bit()];
        int16_t& earlier = earlier_beliefs()[last_parity_bit()];
        const auto kept = std::pair(current, earlier);
        current = earlier = bias + INT8_MAX;
        visit(d_layers[0]);
        std::tie(current, earlier) = kept;
        d_messages[static_cast<size_t>(d_layers[0].degree - 1) * lanes] = bias;
    }

    void visit(const layer& current)
    {
        open(current, beliefs());
        for (const auto& [group, spare] : current.repeats) {
            std::copy_n(beliefs() + spare, d_lift, unchanged_spares() + spare);
        }
        if (d_order == schedule::flooding) {
            open(current, earlier_beliefs());
            update<0, false>(current);
        } else {
            update_in_place(current);
        }
        close(current);
    }

    // The low rates have few edges a check, whose loops then unroll.
    void update_in_place(const layer& current)
    {
        switch (current.degree) {
        case 3:
            return update<3, true>(current);
        case 4:
            return update<4, true>(current);
        case 5:
            return update<5, true>(current);
        case 6:
            return update<6, true>(current);
        case 7:
            return update<7, true>(current);
        case 8:
            return update<8, true>(current);
        case 10:
            return update<10, true>(current);
        case 11:
            return update<11, true>(current);
        default:
            return current.degree < many_edges ? update<0, true>(current)
                                               : update<many_edges, true>(current);
        }
    }

    // GCC would stop inlining the rule's steps after a few degrees.
    template <int Degree, bool InPlace>
    HWY_NOINLINE HWY_FLATTEN void update(const layer& current)
    {
        const check_rule rule;
        const int degree = Degree != 0 && Degree != many_edges ? Degree : current.degree;
        const int16_t* source = InPlace ? beliefs() : earlier_beliefs();
        int16_t* target = beliefs();
        const int32_t* position = &d_positions[current.first];
        uint8_t* messages = d_messages.get() + current.first * lanes;
        const auto limit = hn::Set(unsigned_bytes(), INT8_MAX);
        const auto last_limit = hn::Load(unsigned_bytes(), d_last_limit.get());
        for (int column = 0, columns = d_columns; column < columns; ++column) {
            const auto most = column == columns - 1 ? last_limit : limit;
            if constexpr (Degree == many_edges) {
                rule.update_many(degree, target, position, messages, most);
            } else {
                rule.update<Degree, InPlace>(degree, source, target, position, messages, most);
            }
            position += degree;
            messages += static_cast<size_t>(degree) * lanes;
        }
    }

    int d_lift;
    int d_columns;    // vectors in a layer
    int d_last_lanes; // that the last of them uses
    int d_stride;     // a vector that starts near a group's end runs into a copy of its start
    int d_groups;
    int d_first_parity; // group
    int d_accumulated;  // layers
    int d_iterations;
    schedule d_order;
    int d_bank; // size of one set of beliefs, spares included
    std::vector<layer> d_layers;
    std::vector<int32_t> d_positions; // of each vector, by layer, column and edge
    std::vector<int16_t> d_steps; // the accumulator's beliefs, if the word has them in that order
    hwy::AlignedFreeUniquePtr<int16_t[]> d_memory;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_messages;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_last_limit;
};

} // namespace

std::unique_ptr<ldpc_decoder>
new_quasi_cyclic_decoder(const base_graph& graph, int iterations, schedule order)
{
    return std::make_unique<decoder>(graph, iterations, order);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(new_quasi_cyclic_decoder);

std::unique_ptr<ldpc_decoder>
make_quasi_cyclic_decoder(const base_graph& graph, int iterations, schedule order)
{
    return HWY_DYNAMIC_DISPATCH(new_quasi_cyclic_decoder)(graph, iterations, order);
}

} // namespace gr::voronoi
#endif
