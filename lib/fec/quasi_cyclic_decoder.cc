// Decodes one DVB-S2 frame at a time, with the 360 checks of a layer side by side in vectors.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/quasi_cyclic_decoder.cc"
#include <hwy/foreach_target.h>

#include "fec/check_node-inl.h"
#include "simd/transpose.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <tuple>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

constexpr int lift = quasi_cyclic_code::lift;
constexpr int lanes = check_lanes;
constexpr int columns = (lift + lanes - 1) / lanes;
constexpr int last_lanes = lift - (columns - 1) * lanes;
// A vector that starts near a group's end runs into a copy of the group's first vector.
constexpr int stride = (lift + 2 * lanes - 1) / lanes * lanes;

class decoder : public ldpc_decoder
{
public:
    decoder(const quasi_cyclic_code& code, int iterations, schedule order)
        : d_information_groups(code.information_groups),
          d_groups(static_cast<int>(code.length() / lift)), d_iterations(iterations),
          d_order(order), d_bank(d_groups * stride),
          d_parity(code.length() - code.information_bits())
    {
        const int layers = static_cast<int>(code.layers.size());
        for (int r = 0; r < layers; ++r) {
            auto edges = code.layers[r];
            edges.push_back({d_information_groups + r, 0});
            edges.push_back(r > 0 ? quasi_cyclic_code::edge{d_information_groups + r - 1, 0}
                                  : quasi_cyclic_code::edge{d_groups - 1, lift - 1});
            add_layer(edges);
        }
        d_memory = hwy::AllocateAligned<int16_t>(size_t{3} * d_bank);
        std::fill_n(d_memory.get(), 3 * d_bank, 0);
        d_messages = hwy::AllocateAligned<uint8_t>(d_positions.size() * lanes);
    }

    decoding decode(const float* llr, uint8_t* word) override
    {
        load_beliefs(llr);
        std::fill_n(d_messages.get(), d_positions.size() * lanes, bias);
        decoding result{0, is_codeword()};
        while (!result.converged && result.iterations < d_iterations) {
            iterate(result.iterations);
            result = {result.iterations + 1, is_codeword()};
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

    void add_layer(std::vector<quasi_cyclic_code::edge> edges)
    {
        layer added{static_cast<int>(edges.size()), d_positions.size(), {}, {}};
        for (auto edge = edges.begin(); edge != edges.end(); ++edge) {
            const auto same_group = [&](const auto& other) { return other.group == edge->group; };
            if (std::any_of(edges.begin(), edge, same_group)) {
                const int spare = d_groups + static_cast<int>(added.repeats.size());
                added.repeats.push_back({edge->group * stride, spare * stride});
                edge->group = spare;
                d_bank = std::max(d_bank, (spare + 1) * stride);
            }
        }
        for (int column = 0; column < columns; ++column) {
            for (const auto& edge : edges) {
                const int start = (edge.shift + column * lanes) % lift;
                d_positions.push_back(edge.group * stride + start);
                const int past = start + (column == columns - 1 ? last_lanes : lanes) - lift;
                if (past > 0) {
                    added.overhangs.push_back({edge.group * stride, past});
                }
            }
        }
        d_layers.push_back(std::move(added));
    }

    int16_t* beliefs() { return d_memory.get(); }
    int16_t* earlier_beliefs() { return beliefs() + d_bank; }
    int16_t* unchanged_spares() { return earlier_beliefs() + d_bank; }
    // The accumulator's first step has no predecessor, though the cyclic shift gives it this one.
    int last_parity_bit() const { return (d_groups - 1) * stride + lift - 1; }

    void load_beliefs(const float* llr)
    {
        int16_t* group = beliefs();
        for (int g = 0; g < d_information_groups; ++g, group += stride, llr += lift) {
            quantize_llrs(llr, lift, group);
        }
        quantize_llrs(llr, d_parity.size(), d_parity.data());
        transpose(d_parity.data(), d_layers.size(), lift, d_layers.size(), group, stride);
    }

    void store_decisions(uint8_t* HWY_RESTRICT word)
    {
        const auto is_one = [](int16_t belief) { return belief < bias; };
        const int16_t* group = beliefs();
        for (int g = 0; g < d_information_groups; ++g, group += stride, word += lift) {
            std::transform(group, group + lift, word, is_one);
        }
        transpose(group, stride, d_layers.size(), lift, d_parity.data(), d_layers.size());
        std::transform(d_parity.begin(), d_parity.end(), word, is_one);
    }

    // Makes every vector of the layer readable in `bank`.
    static HWY_INLINE void open(const layer& current, int16_t* bank)
    {
        for (const auto& [group, spare] : current.repeats) {
            std::copy_n(bank + group, lift, bank + spare);
        }
        for (const auto& [group, count] : current.overhangs) {
            belief_vector::load(bank + group).store(bank + group + lift);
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
                hn::Store(hn::IfThenElse(moved, hn::LoadU(d, start + lift), hn::Load(d, start)), d,
                          start);
            }
        }
        for (const auto& [group, spare] : current.repeats) {
            for (int j = 0; j < lift; j += word_lanes) {
                const auto change =
                    hn::Load(d, bank + spare + j) - hn::Load(d, unchanged_spares() + spare + j);
                hn::Store(hn::Load(d, bank + group + j) + change, d, bank + group + j);
            }
        }
    }

    bool is_codeword()
    {
        const signed_bytes d;
        const auto zero = belief_vector::widen(hn::Set(unsigned_bytes(), bias));
        const auto last_valid = hn::BitCast(d, message_limits(last_lanes)) > hn::Zero(d);
        for (const layer& current : d_layers) {
            open(current, beliefs());
            const int32_t* position = &d_positions[current.first];
            auto failed = hn::Zero(d);
            for (int column = 0; column < columns; ++column) {
                auto sum = hn::Zero(d);
                for (int e = 0; e < current.degree; ++e) {
                    sum ^= belief_vector::load(beliefs() + *position++).minus(zero).narrow();
                }
                if (current.first == 0 && column == 0 && beliefs()[last_parity_bit()] < bias) {
                    sum ^= hn::VecFromMask(d, hn::FirstN(d, 1));
                }
                failed |= column == columns - 1 ? hn::IfThenElseZero(last_valid, sum) : sum;
            }
            if (!hn::AllFalse(d, failed < hn::Zero(d))) {
                return false;
            }
        }
        for (int group = 0; group < d_groups; ++group) {
            if (!all_decided(beliefs() + group * stride, lift)) {
                return false;
            }
        }
        return true;
    }

    void iterate(int iteration)
    {
        if (d_order == schedule::flooding) {
            std::copy_n(beliefs(), d_bank, earlier_beliefs());
        }
        for (size_t turn = 0; turn < d_layers.size(); ++turn) {
            const size_t index = layer_at(turn, d_layers.size(), iteration);
            index == 0 ? visit_first() : visit(d_layers[index]);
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
            std::copy_n(beliefs() + spare, lift, unchanged_spares() + spare);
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
        case 4:
            return update<4, true>(current);
        case 6:
            return update<6, true>(current);
        case 7:
            return update<7, true>(current);
        case 10:
            return update<10, true>(current);
        case 11:
            return update<11, true>(current);
        default:
            return update<0, true>(current);
        }
    }

    template <int Degree, bool InPlace>
    HWY_NOINLINE void update(const layer& current)
    {
        const check_rule rule;
        const int degree = Degree != 0 ? Degree : current.degree;
        const int16_t* source = InPlace ? beliefs() : earlier_beliefs();
        int16_t* target = beliefs();
        const int32_t* position = &d_positions[current.first];
        uint8_t* messages = d_messages.get() + current.first * lanes;
        const auto limit = message_limits(lanes);
        const auto last_limit = message_limits(last_lanes);
        for (int column = 0; column < columns; ++column) {
            rule.update<Degree, InPlace>(degree, source, target, position, messages,
                                         column == columns - 1 ? last_limit : limit);
            position += degree;
            messages += static_cast<size_t>(degree) * lanes;
        }
    }

    int d_information_groups;
    int d_groups;
    int d_iterations;
    schedule d_order;
    int d_bank; // size of one set of beliefs, spares included
    std::vector<layer> d_layers;
    std::vector<int32_t> d_positions; // of each vector, by layer, column and edge
    std::vector<int16_t> d_parity;    // in the order of the codeword
    hwy::AlignedFreeUniquePtr<int16_t[]> d_memory;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_messages;
};

} // namespace

std::unique_ptr<ldpc_decoder>
new_quasi_cyclic_decoder(const quasi_cyclic_code& code, int iterations, schedule order)
{
    return std::make_unique<decoder>(code, iterations, order);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(new_quasi_cyclic_decoder);

std::unique_ptr<ldpc_decoder>
make_quasi_cyclic_decoder(const quasi_cyclic_code& code, int iterations, schedule order)
{
    return HWY_DYNAMIC_DISPATCH(new_quasi_cyclic_decoder)(code, iterations, order);
}

} // namespace gr::voronoi
#endif
