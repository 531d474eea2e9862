// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/viterbi.cc"
#include <hwy/foreach_target.h>

#include "bits.h"
#include "lattice/step_costs-inl.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <array>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

// Fixed for all instruction sets, since the cuts decide what is sent.
constexpr size_t max_arcs = 16;
static_assert(hn::MaxLanes(metrics()) <= max_arcs);
constexpr size_t min_arc_steps = 256;
constexpr size_t steps_around_cut = 128; // on each side

constexpr size_t lanes = hn::MaxLanes(metrics());
// A vector that is twice as wide takes two neighbouring states.
using wide_metrics = hn::CappedTag<int16_t, 2 * max_arcs>;
constexpr size_t abreast = hn::MaxLanes(wide_metrics()) / lanes;
using lane_states = std::array<uint32_t, lanes>;

template <class Vector>
HWY_INLINE auto side_by_side(Vector first, [[maybe_unused]] Vector second)
{
    if constexpr (abreast == 2) {
        return Combine(wide_metrics(), second, first);
    } else {
        return first;
    }
}

template <class Vector>
HWY_INLINE void store_in_turns(Vector even, Vector odd, int16_t* out)
{
    const wide_metrics d;
    if constexpr (abreast == 2) {
        hn::Store(ConcatLowerLower(d, odd, even), d, out);
        hn::Store(ConcatUpperUpper(d, odd, even), d, out + 2 * lanes);
    } else {
        hn::Store(even, d, out);
        hn::Store(odd, d, out + lanes);
    }
}

// Each lane reads on around the ring from a place of its own.
template <class Step>
struct ring_reader {
    // Puts the lanes side by side, step by step.
    void read(size_t count, Step* HWY_RESTRICT out)
    {
        for (size_t lane = 0; lane < lanes; ++lane) {
            for (size_t step = 0; step < count;) {
                const size_t run = std::min(count - step, size - next[lane]);
                const Step* from = ring + next[lane];
#pragma GCC unroll 4
                for (size_t k = 0; k < run; ++k) {
                    out[(step + k) * lanes + lane] = from[k];
                }
                step += run;
                next[lane] = next[lane] + run == size ? 0 : next[lane] + run;
            }
        }
    }

    const Step* ring;
    size_t size;
    std::array<size_t, lanes> next;
};

// One Viterbi search in each lane. A state is the last `memory` inputs, the newest in bit 0.
template <class Costs>
class parallel_search
{
public:
    using step_type = typename Costs::step_type;

    parallel_search(const convolutional_code& code, size_t max_steps)
        : d_memory(code.memory + Costs::earlier_steps), d_states(size_t{1} << d_memory),
          d_group(std::min<size_t>(8, d_states / 2 / abreast)), d_words(d_states / 2 / d_group),
          d_metrics(hwy::AllocateAligned<int16_t>(2 * d_states * lanes)),
          d_choices(hwy::AllocateAligned<int16_t>(max_steps * d_words * lanes))
    {
        const auto pair_of = [&](uint32_t inputs) {
            return count_ones(inputs & code.generator[0]) % 2 +
                   2 * (count_ones(inputs & code.generator[1]) % 2);
        };
        for (uint32_t inputs = 0; inputs < 2 * d_states; ++inputs) {
            d_output.push_back(pair_of(inputs) + 4 * Costs::earlier_steps * pair_of(inputs >> 1));
        }
    }

    void start_anywhere() { std::fill_n(d_metrics.get(), d_states * lanes, 0); }

    void start_in(const lane_states& states)
    {
        // More than any two paths from one state can differ by.
        constexpr int16_t unreachable = 12000;
        std::fill_n(d_metrics.get(), d_states * lanes, unreachable);
        for (size_t lane = 0; lane < lanes; ++lane) {
            d_metrics[states[lane] * lanes + lane] = 0;
        }
    }

    void advance(ring_reader<step_type> costs, size_t steps)
    {
        constexpr size_t block = 64; // small enough to stay in the first cache
        step_type cost[block * lanes];
        d_costs = {};
        for (size_t first = 0; first < steps; first += block) {
            const size_t count = std::min(block, steps - first);
            int16_t* choices = &d_choices[first * d_words * lanes];
            costs.read(count, cost);
            if (d_group == 1) {
                advance_by<1>(cost, count, choices);
            } else if (d_group == 2) {
                advance_by<2>(cost, count, choices);
            } else if (d_group == 4) {
                advance_by<4>(cost, count, choices);
            } else {
                advance_by<8>(cost, count, choices);
            }
        }
    }

    lane_states best_states() const
    {
        lane_states best{};
        for (uint32_t state = 1; state < d_states; ++state) {
            for (size_t lane = 0; lane < lanes; ++lane) {
                if (d_metrics[state * lanes + lane] < d_metrics[best[lane] * lanes + lane]) {
                    best[lane] = state;
                }
            }
        }
        return best;
    }

    // Walks `states` back from the end of step `last` - 1 to the start of step `first`.
    template <class Visit>
    void trace_back(lane_states& states, size_t first, size_t last, Visit visit) const
    {
        const uint32_t top = 2 * d_group - 1;
        const int memory = d_memory;
        const uint8_t* output = d_output.data();
        for (size_t step = last; step-- > first;) {
            const int16_t* choices = &d_choices[step * d_words * lanes];
#pragma GCC unroll 16
            for (size_t lane = 0; lane < lanes; ++lane) {
                const uint32_t state = states[lane];
                const uint32_t word = state / (16 * abreast) * abreast + state / 2 % abreast;
                const uint32_t place = state / (2 * abreast) * 2 + state % 2;
                const uint32_t oldest = choices[word * lanes + lane] >> (~place & top) & 1;
                const uint32_t inputs = oldest << memory | state;
                visit(step, lane, output[inputs]);
                states[lane] = inputs >> 1;
            }
        }
    }

private:
    // Each 16-bit word of choices takes `Group` butterflies, the first state in the highest bit.
    template <size_t Group>
    HWY_NOINLINE void advance_by(const step_type* cost, size_t steps, int16_t* choices)
    {
        const wide_metrics d;
        const size_t half = d_states / 2;
        const uint8_t* output = d_output.data();
        int16_t* current = d_metrics.get();
        int16_t* next = current + d_states * lanes;
        for (size_t step = 0; step < steps; ++step, cost += lanes) {
            hn::Vec<metrics> own[Costs::branches];
            d_costs.next(cost, own);
            // Metrics are kept relative to that of state 0. The code is linear, so a state's
            // branches always differ from its neighbour's in the same bits.
            const auto base = hn::Load(metrics(), current);
            hn::Vec<wide_metrics> branch[Costs::branches];
            for (size_t i = 0; i < Costs::branches; ++i) {
                branch[i] = side_by_side(own[i] - base, own[i ^ output[2]] - base);
            }
            for (size_t group = 0; group < half;
                 group += Group * abreast, choices += abreast * lanes) {
                auto evens = hn::Zero(d);
                auto odds = hn::Zero(d);
#pragma GCC unroll 8
                for (size_t k = 0; k < Group; ++k) {
                    const size_t state = group + k * abreast;
                    const auto low = hn::Load(d, current + state * lanes);
                    const auto high = hn::Load(d, current + (state + half) * lanes);
                    // The newest input complements the newest pair, and the oldest the oldest.
                    constexpr size_t oldest = 3 << 2 * Costs::earlier_steps;
                    const size_t pairs = output[2 * state];
                    const auto low_to_even = low + branch[pairs];
                    const auto low_to_odd = low + branch[pairs ^ 3];
                    const auto high_to_even = high + branch[pairs ^ oldest];
                    const auto high_to_odd = high + branch[pairs ^ oldest ^ 3];
                    const auto bit = static_cast<int16_t>(1 << 2 * (Group - 1 - k));
                    evens = hn::Or(evens,
                                   hn::IfThenElseZero(high_to_even < low_to_even, hn::Set(d, bit)));
                    odds =
                        hn::Or(odds, hn::IfThenElseZero(high_to_odd < low_to_odd, hn::Set(d, bit)));
                    store_in_turns(hn::Min(low_to_even, high_to_even),
                                   hn::Min(low_to_odd, high_to_odd), next + 2 * state * lanes);
                }
                hn::Store(evens + evens + odds, d, choices);
            }
            std::swap(current, next);
        }
        if (current != d_metrics.get()) {
            std::copy_n(current, d_states * lanes, d_metrics.get());
        }
    }

    int d_memory;
    size_t d_states;
    size_t d_group;
    size_t d_words;
    std::vector<uint8_t> d_output; // the branch of each memory + 1 inputs
    Costs d_costs;
    hwy::AlignedFreeUniquePtr<int16_t[]> d_metrics;
    hwy::AlignedFreeUniquePtr<int16_t[]> d_choices;
};

size_t count_arcs(size_t steps)
{
    size_t arcs = std::clamp<size_t>(steps / min_arc_steps, 1, max_arcs);
    while (steps % arcs != 0) {
        --arcs;
    }
    return arcs;
}

template <class Costs>
void search_ring(const convolutional_code& code,
                 const typename Costs::step_type* cost,
                 size_t steps,
                 uint8_t* word)
{
    const size_t arcs = count_arcs(steps);
    const size_t length = steps / arcs;
    parallel_search<Costs> search(code, std::max(length, 2 * steps_around_cut));

    // Spare lanes repeat the last arc.
    const auto arc_of = [&](size_t first_arc, size_t lane) {
        return std::min(first_arc + lane, arcs - 1);
    };
    const auto costs_from = [&](size_t first_arc, size_t back) {
        ring_reader<typename Costs::step_type> reader{cost, steps, {}};
        for (size_t lane = 0; lane < lanes; ++lane) {
            reader.next[lane] = (arc_of(first_arc, lane) * length + steps - back % steps) % steps;
        }
        return reader;
    };

    std::array<uint32_t, max_arcs> cuts{};
    for (size_t first_arc = 0; first_arc < arcs; first_arc += lanes) {
        search.start_anywhere();
        search.advance(costs_from(first_arc, steps_around_cut), 2 * steps_around_cut);
        lane_states states = search.best_states();
        search.trace_back(states, steps_around_cut, 2 * steps_around_cut,
                          [](size_t, size_t, uint8_t) {});
        std::copy(states.begin(), states.end(), &cuts[first_arc]);
    }
    for (size_t first_arc = 0; first_arc < arcs; first_arc += lanes) {
        lane_states starts;
        lane_states ends;
        std::array<uint8_t*, lanes> arc_word{};
        for (size_t lane = 0; lane < lanes; ++lane) {
            const size_t arc = arc_of(first_arc, lane);
            starts[lane] = cuts[arc];
            ends[lane] = cuts[(arc + 1) % arcs];
            arc_word[lane] = word + 2 * arc * length;
        }
        search.start_in(starts);
        search.advance(costs_from(first_arc, 0), length);
        search.trace_back(ends, 0, length, [arc_word](size_t step, size_t lane, uint8_t output) {
            arc_word[lane][2 * step] = output & 1;
            arc_word[lane][2 * step + 1] = output >> 1 & 1;
        });
    }
}

} // namespace

void cheapest_codeword(const convolutional_code& code,
                       const branch_costs* cost,
                       size_t steps,
                       uint8_t* word)
{
    search_ring<given_costs>(code, cost, steps, word);
}

void flattest_codeword(const convolutional_code& code,
                       const point_choices* points,
                       size_t steps,
                       uint8_t* word)
{
    search_ring<peak_costs>(code, points, steps, word);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(cheapest_codeword);
VORONOI_KERNEL(flattest_codeword);
#endif
