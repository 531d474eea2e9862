// SPDX-License-Identifier: GPL-3.0-or-later
// A BCH code as a level's code, alone or around another.
#include <gnuradio/voronoi/code.h>

#include "fec/bch.h"
#include "text.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi {
namespace {

using shared_bch = std::shared_ptr<const bch>;

class bch_codec : public codec
{
public:
    explicit bch_codec(shared_bch code) : d_code(std::move(code)) {}

    void encode(const uint8_t* information, uint8_t* word) override
    {
        d_code->encode(information, word);
    }

    decoding decode(const float* llr, uint8_t* word, uint8_t* information) override
    {
        std::transform(llr, llr + d_code->length(), word, [](float value) { return value > 0; });
        const bool converged = d_code->correct(word) && is_only_fit(llr, word);
        std::copy_n(word, d_code->information_bits(), information);
        return {0, converged};
    }

private:
    // No other codeword fits as well while 2 * errors + erasures is below the code's distance.
    bool is_only_fit(const float* llr, const uint8_t* word) const
    {
        const size_t length = d_code->length();
        uint32_t erasures = 0;
        for (size_t i = 0; i < length; ++i) {
            erasures += std::abs(llr[i]) > 0 ? 0 : 1;
        }
        size_t errors = 0;
        for (size_t i = 0; erasures > 0 && i < length; ++i) {
            errors += (word[i] != 0 ? llr[i] < 0 : llr[i] > 0) ? 1 : 0;
        }
        return 2 * errors + erasures <= 2 * d_code->correctable();
    }

    shared_bch d_code;
};

class plain_bch : public component_code
{
public:
    explicit plain_bch(const shared_bch& code)
        : component_code(concat("BCH (", code->length(), ", t = ", code->correctable(), ")"),
                         code->length(),
                         code->information_bits()),
          d_code(code)
    {
    }

    bool wants_soft_input() const override { return false; }

    std::unique_ptr<codec> make_codec(schedule /*order*/) const override
    {
        return std::make_unique<bch_codec>(d_code);
    }

private:
    shared_bch d_code;
};

class concatenated_codec : public codec
{
public:
    concatenated_codec(shared_bch outer, std::unique_ptr<codec> inner)
        : d_outer(std::move(outer)), d_inner(std::move(inner)), d_between(d_outer->length())
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        d_outer->encode(information, d_between.data());
        d_inner->encode(d_between.data(), word);
    }

    decoding decode(const float* llr, uint8_t* word, uint8_t* information) override
    {
        decoding result = d_inner->decode(llr, word, d_between.data());
        const auto changed = d_outer->correct(d_between.data());
        if (changed && (*changed > 0 || !result.converged)) {
            d_inner->encode(d_between.data(), word);
        }
        // Undecided bits read as zeros, which the outer code would also accept.
        const auto is_zero = [&] {
            return std::find(d_between.begin(), d_between.end(), 1) == d_between.end();
        };
        result.converged = changed && (result.converged || !is_zero());
        std::copy_n(d_between.data(), d_outer->information_bits(), information);
        return result;
    }

private:
    shared_bch d_outer;
    std::unique_ptr<codec> d_inner;
    std::vector<uint8_t> d_between;
};

class concatenated : public component_code
{
public:
    concatenated(const shared_bch& outer, const component_code::sptr& inner)
        : component_code(concat(inner->name(), " with BCH t = ", outer->correctable()),
                         inner->length(),
                         outer->information_bits()),
          d_outer(outer), d_inner(inner)
    {
    }

    std::unique_ptr<codec> make_codec(schedule order) const override
    {
        return std::make_unique<concatenated_codec>(d_outer, d_inner->make_codec(order));
    }

private:
    shared_bch d_outer;
    component_code::sptr d_inner;
};

} // namespace

component_code::sptr bch_code(size_t length, int correctable)
{
    return std::make_shared<plain_bch>(std::make_shared<bch>(length, correctable));
}

component_code::sptr with_outer_bch(const component_code::sptr& inner, int correctable)
{
    const size_t length = required(inner, "the inner code")->information_bits();
    return std::make_shared<concatenated>(std::make_shared<bch>(length, correctable), inner);
}

} // namespace gr::voronoi
