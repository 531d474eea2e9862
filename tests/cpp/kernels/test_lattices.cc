// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"
#include "lattice/quantizer.h"

#include <map>
#include <numeric>

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(lattices)

// The two smallest of each lattice with 2 bits a coordinate, so that one of them is turned.
std::vector<constellation::sptr> two_of_each_lattice()
{
    std::vector<constellation::sptr> chosen;
    std::map<std::string, int> counts;
    for (const std::string& name : constellation_names()) {
        const std::string family = name.substr(0, name.find('-'));
        if (counts[family] == 2 || family == "qam" || family == "tdhq" || family == "trellis") {
            continue;
        }
        auto points = make_constellation(name);
        if (static_cast<size_t>(points->bits()) >= 2 * points->dimension()) {
            chosen.push_back(std::move(points));
            ++counts[family];
        }
    }
    return chosen;
}

double squared_distance(const double* a, const double* b, size_t n)
{
    return std::inner_product(a, a + n, b, 0.0, std::plus(),
                              [](double x, double y) { return (x - y) * (x - y); });
}

BOOST_AUTO_TEST_CASE(quantizers_agree_with_a_sphere_search)
{
    constexpr size_t count = lattice_family::tile + 5;
    for (const auto& points : two_of_each_lattice()) {
        const size_t n = points->dimension();
        split_mix random(n);
        std::vector<double> x(count * n);
        std::generate(x.begin(), x.end(), [&] { return 200 * random.fraction() - 100; });
        std::vector<double> expected(x.size());
        make_sphere_search(points->generator())->closest(x.data(), count, expected.data());
        on_each_instruction_set(points->name(), [&] {
            std::vector<double> found(x.size());
            points->quantize(x.data(), count, found.data());
            BOOST_TEST(squared_distance(found.data(), expected.data(), x.size()) == 0);
        });
    }
}

BOOST_AUTO_TEST_CASE(decoding_inverts_encoding)
{
    constexpr size_t count = 75;
    auto all = two_of_each_lattice();
    for (const char* name : {"trellis-7", "qam-64", "qam-512", "tdhq-76"}) {
        all.push_back(make_constellation(name));
    }
    for (const auto& points : all) {
        split_mix random(1);
        std::vector<int32_t> u(count * points->dimension());
        for (size_t i = 0; i < u.size(); ++i) {
            u[i] = static_cast<int32_t>(random.below(points->box()[i % points->dimension()]));
        }
        on_each_instruction_set(points->name(), [&] {
            std::vector<int32_t> z(u.size());
            points->encode(u.data(), count, 0, z.data());
            points->decode(z.data(), count, 0, z.data());
            BOOST_TEST((z == u));
        });
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
