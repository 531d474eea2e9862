// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/sum_product.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi {
namespace {

// Beliefs are likelihood ratios P(0) / P(1), so tanh(L / 2) needs no transcendental function.
class exact_decoder : public sum_product_decoder
{
public:
    exact_decoder(parity_checks checks, size_t length, int iterations, schedule order)
        : sum_product_decoder(length, checks.size(), iterations, false),
          d_checks(std::move(checks)), d_order(order), d_belief(length)
    {
        for (const auto& check : d_checks) {
            d_first_message.push_back(d_messages.size());
            d_messages.resize(d_messages.size() + check.size());
        }
    }

private:
    void start(const float* llr) override
    {
        std::fill(d_belief.begin(), d_belief.end(), 1.0);
        std::fill(d_messages.begin(), d_messages.end(), 1.0);
        add_llrs(llr, 1);
    }

    void add_llrs(const float* llr, int sign) override
    {
        for (double& ratio : d_belief) {
            const double value = *llr++;
            ratio *= std::isnan(value) ? 1 : std::exp(-sign * std::clamp(value, -60.0, 60.0));
        }
    }

    void store_decisions(uint8_t* word) override
    {
        std::transform(d_belief.begin(), d_belief.end(), word,
                       [](double ratio) { return ratio < 1; });
    }

    void store_beliefs(float* llr) override
    {
        std::transform(d_belief.begin(), d_belief.end(), llr,
                       [](double ratio) { return static_cast<float>(-std::log(ratio)); });
    }

    size_t failed_checks() override
    {
        return std::count_if(d_checks.begin(), d_checks.end(), [&](const auto& check) {
            const auto is_one = [&](uint32_t bit) { return d_belief[bit] < 1; };
            return std::count_if(check.begin(), check.end(), is_one) % 2 != 0;
        });
    }

    bool is_codeword() override
    {
        return failed_checks() == 0 &&
               std::find(d_belief.begin(), d_belief.end(), 1.0) == d_belief.end();
    }

    void iterate(int iteration) override
    {
        if (d_order == schedule::flooding) {
            d_previous = d_belief;
        }
        const auto& source = d_order == schedule::flooding ? d_previous : d_belief;
        double soft_bit[max_check_degree];
        double before[max_check_degree];
        for (size_t turn = 0; turn < d_checks.size(); ++turn) {
            const size_t index = layer_at(turn, d_checks.size(), iteration);
            const auto& check = d_checks[index];
            double* message = &d_messages[d_first_message[index]];
            double product = 1 - 1e-12; // keeps every message finite
            for (size_t e = 0; e < check.size(); ++e) {
                const double belief = source[check[e]];
                soft_bit[e] = (belief - message[e]) / (belief + message[e]);
                before[e] = product;
                product *= soft_bit[e];
            }
            double after = 1;
            for (size_t e = check.size(); e-- > 0;) {
                const double others = before[e] * after;
                const double fresh = (1 + others) / (1 - others);
                double& belief = d_belief[check[e]];
                belief = std::clamp(belief * fresh / message[e], 1e-280, 1e280);
                message[e] = fresh;
                after *= soft_bit[e];
            }
        }
    }

    parity_checks d_checks;
    schedule d_order;
    std::vector<double> d_belief;
    std::vector<double> d_previous;
    std::vector<double> d_messages;
    std::vector<size_t> d_first_message; // of each check
};

} // namespace

std::unique_ptr<ldpc_decoder>
make_exact_decoder(parity_checks checks, size_t length, int iterations, schedule order)
{
    return std::make_unique<exact_decoder>(std::move(checks), length, iterations, order);
}

} // namespace gr::voronoi
