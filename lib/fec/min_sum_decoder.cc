// SPDX-License-Identifier: GPL-3.0-or-later
// Offset min-sum decoding of a quasi-cyclic code, wholly in 8 bits. An iteration costs about half
// of sum-product's, but it needs a cleaner word.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/min_sum_decoder.cc"
#include <hwy/foreach_target.h>

#include "fec/layered_graph-inl.h"

#include <optional>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

// A third of a nat.
constexpr uint8_t offset = 1;
// Small beside a saturated belief, which could otherwise lose its sign.
constexpr uint8_t largest_message = 40;
constexpr int most_iterations = 20;

// The first iteration has no old messages to take off, so they need no clearing.
template <bool IsFirst>
HWY_INLINE void update_checks(int degree,
                              int8_t* beliefs,
                              const int32_t* HWY_RESTRICT position,
                              int8_t* HWY_RESTRICT messages,
                              byte_vector limit)
{
    const signed_bytes d;
    const unsigned_bytes du;
    llr_vector inputs[max_check_degree];
    auto signs = hn::Zero(d);
    auto weakest = hn::Set(du, INT8_MAX);
    auto second = weakest;
#pragma GCC unroll 2
    for (int e = 0; e < degree; ++e) {
        auto input = hn::LoadU(d, beliefs + position[e]);
        if (!IsFirst) {
            input = hn::SaturatedSub(input, hn::Load(d, messages + e * check_lanes));
        }
        inputs[e] = input;
        signs = hn::Xor(signs, input);
        const auto size = hn::BitCast(du, hn::Abs(input));
        second = hn::Min(second, hn::Max(weakest, size));
        weakest = hn::Min(weakest, size);
    }

    const auto most = hn::Min(limit, hn::Set(du, largest_message));
    const auto for_positive_input = [&](byte_vector size) HWY_ATTR {
        const auto kept =
            hn::BitCast(d, hn::Min(hn::SaturatedSub(size, hn::Set(du, offset)), most));
        return hn::IfNegativeThenElse(signs, hn::Neg(kept), kept);
    };
    const auto to_weakest = for_positive_input(second);
    const auto to_rest = for_positive_input(weakest);
#pragma GCC unroll 2
    for (int e = 0; e < degree; ++e) {
        const auto input = inputs[e];
        const auto chosen =
            hn::IfThenElse(hn::Abs(input) == hn::BitCast(d, weakest), to_weakest, to_rest);
        const auto message = hn::IfNegativeThenElse(input, hn::Neg(chosen), chosen);
        hn::Store(message, d, messages + e * check_lanes);
        hn::StoreU(hn::SaturatedAdd(input, message), d, beliefs + position[e]);
    }
}

template <bool IsFirst>
HWY_NOINLINE HWY_FLATTEN void update_layer(const layer_view<int8_t>& layer)
{
    const int degree = layer.degree;
    int8_t* beliefs = layer.target;
    layer.for_each_column(
        [=](const int32_t* position, uint8_t* messages, byte_vector limit) HWY_ATTR {
            update_checks<IsFirst>(degree, beliefs, position, reinterpret_cast<int8_t*>(messages),
                                   limit);
        });
}

// The binary entropy of a bit in 255ths, by half the size of its belief.
alignas(16) constexpr uint8_t entropy_table[16] = {252, 225, 175, 122, 79, 49, 29, 17,
                                                   10,  6,   3,   2,   1,  1,  0,  0};

// The mean entropy of a word's bits, judged by runs all along it.
double mean_entropy(const float* llr, size_t length)
{
    constexpr size_t run = min_vector_lift;
    constexpr size_t most_runs = 128;
    const size_t runs = std::min(most_runs, length / run);
    HWY_ALIGN int8_t beliefs[most_runs * run];
    for (size_t r = 0; r < runs; ++r) {
        quantize_llrs<coarse_beliefs>(llr + r * length / runs, run, beliefs + r * run);
    }
    const unsigned_bytes d;
    const hn::ScalableTag<uint64_t> wide;
    const byte_table entropy(entropy_table);
    auto sum = hn::Zero(wide);
    for (size_t i = 0; i < runs * run; i += check_lanes) {
        const auto size = hn::BitCast(d, hn::Abs(coarse_beliefs::read(beliefs + i)));
        sum += hn::SumsOf8(entropy[hn::Min(hn::ShiftRight<1>(size), hn::Set(d, 15))]);
    }
    return static_cast<double>(hn::GetLane(hn::SumOfLanes(wide, sum))) /
           static_cast<double>(255 * runs * run);
}

// No decoder can remove more entropy than 1 - rate. Min-sum soon removes a share of that, which
// DVB-S2's words reach 0.2 to 1 dB above their waterfalls. The far longer words of the shaped
// fading rungs scatter less, and have few bits of middling strength, so they reach more, at about
// 0.8 dB.
double easy_entropy(const base_graph& graph)
{
    const double rate = static_cast<double>(graph.information_groups()) / graph.groups;
    return (1 - rate) * ((graph.lift > 1024 ? 0.97 : 0.86) - 0.15 * rate);
}

class min_sum_decoder : public ldpc_decoder
{
public:
    min_sum_decoder(base_graph graph, int iterations)
        : d_base(std::move(graph)), d_iterations(std::min(iterations, most_iterations))
    {
    }

    decoding decode(const float* llr, uint8_t* word, const soft_exchange& /*soft*/) override
    {
        if (mean_entropy(llr, d_base.length()) > easy_entropy(d_base)) {
            return {0, false};
        }
        auto& graph = d_graph ? *d_graph : d_graph.emplace(d_base, false);
        graph.load_beliefs(llr);
        decoding result{0, graph.is_codeword()};
        while (!result.converged && result.iterations < d_iterations) {
            graph.iterate(result.iterations,
                          result.iterations == 0 ? update_layer<true> : update_layer<false>);
            result = {result.iterations + 1, graph.is_codeword()};
        }
        if (result.converged) {
            graph.store_decisions(word);
        }
        return result;
    }

private:
    base_graph d_base;
    int d_iterations;
    std::optional<layered_graph<coarse_beliefs>> d_graph; // built for the first easy word
};

} // namespace

std::unique_ptr<ldpc_decoder> make_min_sum_decoder(const base_graph& graph, int iterations)
{
    return std::make_unique<min_sum_decoder>(graph, iterations);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_min_sum_decoder);
#endif
