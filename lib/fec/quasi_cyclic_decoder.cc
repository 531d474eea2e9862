// SPDX-License-Identifier: GPL-3.0-or-later
// Sum-product decoding of a quasi-cyclic code, one word at a time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/quasi_cyclic_decoder.cc"
#include <hwy/foreach_target.h>

#include "fec/check_node-inl.h"
#include "fec/layered_graph-inl.h"
#include "fec/sum_product.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

// From this degree on, a layered update takes the check rule's short cut.
constexpr int many_edges = 20;

// GCC would stop inlining the rule's steps after a few degrees.
template <int Degree, bool InPlace>
HWY_NOINLINE HWY_FLATTEN void update(const layer_view<int16_t>& layer)
{
    const check_rule rule;
    const int degree = Degree != 0 && Degree != many_edges ? Degree : layer.degree;
    int16_t* target = layer.target;
    const int16_t* source = InPlace ? target : layer.source;
    layer.for_each_column(
        [&](const int32_t* position, uint8_t* messages, byte_vector limit) HWY_ATTR {
            if constexpr (Degree == many_edges) {
                rule.update_many(degree, target, position, messages, limit);
            } else {
                rule.update<Degree, InPlace>(degree, source, target, position, messages, limit);
            }
        });
}

// The low rates have few edges a check, whose loops then unroll.
void update_in_place(const layer_view<int16_t>& layer)
{
    switch (layer.degree) {
    case 3:
        return update<3, true>(layer);
    case 4:
        return update<4, true>(layer);
    case 5:
        return update<5, true>(layer);
    case 6:
        return update<6, true>(layer);
    case 7:
        return update<7, true>(layer);
    case 8:
        return update<8, true>(layer);
    case 10:
        return update<10, true>(layer);
    case 11:
        return update<11, true>(layer);
    default:
        return layer.degree < many_edges ? update<0, true>(layer) : update<many_edges, true>(layer);
    }
}

class decoder : public sum_product_decoder
{
public:
    decoder(const base_graph& graph, int iterations, schedule order)
        : sum_product_decoder(graph.length(),
                              graph.layers.size() * graph.lift,
                              iterations,
                              order == schedule::layered_until_stalled),
          d_graph(graph, order == schedule::flooding),
          d_update(order == schedule::flooding ? update<0, false> : update_in_place)
    {
    }

private:
    void start(const float* llr) override
    {
        d_graph.load_beliefs(llr);
        d_graph.clear_messages();
    }

    void iterate(int iteration) override { d_graph.iterate(iteration, d_update); }
    bool is_codeword() override { return d_graph.is_codeword(); }
    size_t failed_checks() override { return d_graph.failed_checks(false); }
    void store_decisions(uint8_t* word) override { d_graph.store_decisions(word); }
    void store_beliefs(float* llr) override { d_graph.store(llr, fine_beliefs::as_llr()); }
    void add_llrs(const float* llr, int sign) override { d_graph.add_llrs(llr, sign); }

    layered_graph<fine_beliefs> d_graph;
    void (*d_update)(const layer_view<int16_t>&);
};

} // namespace

std::unique_ptr<ldpc_decoder>
make_quasi_cyclic_decoder(const base_graph& graph, int iterations, schedule order)
{
    return std::make_unique<decoder>(graph, iterations, order);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_quasi_cyclic_decoder);
#endif
