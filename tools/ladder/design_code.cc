// SPDX-License-Identifier: GPL-3.0-or-later
// Designs one code. codes.py writes its input and reads its output.
#include "lifting.h"
#include "search.h"

#include <iostream>

namespace {

template <class T>
T next()
{
    T value{};
    if (!(std::cin >> value)) {
        throw std::runtime_error("the input ends early");
    }
    return value;
}

// A count, and then as many.
template <class Read>
auto next_list(Read read)
{
    std::vector<decltype(read())> items;
    std::generate_n(std::back_inserter(items), next<size_t>(), read);
    return items;
}

design::curve next_curve()
{
    std::vector<float> values(design::curve::points);
    std::generate(values.begin(), values.end(), next<double>);
    return design::curve(values);
}

design::hardship next_hardship()
{
    return next_list([] { return next_list(next_curve); });
}

void run()
{
    gr::voronoi::split_mix random(next<uint64_t>());
    const design::protograph shape{next<int>(), next<int>(), next<int>(),
                                   std::vector<std::vector<int>>(next<size_t>())};
    const design::search_limits limits{next<double>(), next<int>(), next<int>()};
    const design::decoder_model model{next_curve(), next_curve(), next<int>(),
                                      next_list(next<int>)};

    auto graph = design::search(shape, model, next_list(next_hardship), limits, random);
    for (auto& edges : graph.layers) {
        std::sort(edges.begin(), edges.end());
    }
    const auto shifts = design::choose_shifts(graph, model.lift, random);
    for (int layer = 0; layer < graph.rows(); ++layer) {
        for (size_t e = 0; e < shifts[layer].size(); ++e) {
            std::cout << (e > 0 ? " " : "") << graph.layers[layer][e] << ':' << shifts[layer][e];
        }
        std::cout << '\n';
    }
}

} // namespace

int main()
{
    std::ios::sync_with_stdio(false);
    try {
        run();
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
    return 0;
}
