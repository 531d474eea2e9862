// SPDX-License-Identifier: GPL-3.0-or-later
// A BCH code as a level's code, alone or around another.
#include "fec/bch.h"
#include "fec/galois_field.h"
#include "fec/soft_codec.h"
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

// The words of an outer code, end to end.
using outer_words = std::vector<bch>;

class concatenated_codec : public soft_codec
{
public:
    concatenated_codec(outer_words outer, const component_code& inner, schedule order)
        : d_outer(std::move(outer)), d_inner(inner.make_codec(order)),
          d_between(inner.information_bits())
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        uint8_t* between = d_between.data();
        for (const bch& part : d_outer) {
            part.encode(information, between);
            information += part.information_bits();
            between += part.length();
        }
        d_inner->encode(d_between.data(), word);
    }

    decoding decode_soft(const float* llr,
                         uint8_t* word,
                         uint8_t* information,
                         const soft_exchange& soft) override
    {
        decoding result = d_inner->decode_soft(llr, word, d_between.data(), soft);
        bool is_mended = true;
        size_t changes = 0;
        uint8_t* between = d_between.data();
        for (const bch& part : d_outer) {
            const auto changed = part.correct(between);
            is_mended = is_mended && changed;
            changes += changed.value_or(0);
            information = std::copy_n(between, part.information_bits(), information);
            between += part.length();
        }
        if (is_mended && (changes > 0 || !result.converged)) {
            d_inner->encode(d_between.data(), word);
            for (size_t i = 0; soft.beliefs != nullptr && i < soft.beliefs->size(); ++i) {
                float& belief = (*soft.beliefs)[i];
                belief = word[i] != 0 ? std::abs(belief) : -std::abs(belief);
            }
        }
        // Undecided bits read as zeros, which the outer code would also accept.
        const auto is_zero = [&] {
            return std::find(d_between.begin(), d_between.end(), 1) == d_between.end();
        };
        result.converged = is_mended && (result.converged || !is_zero());
        return result;
    }

private:
    outer_words d_outer;
    std::unique_ptr<codec> d_inner;
    std::vector<uint8_t> d_between;
};

std::vector<uint32_t> places_within(const outer_words& outer, const std::vector<uint32_t>& inner)
{
    std::vector<uint32_t> places;
    const uint32_t* between = inner.data();
    for (auto part = outer.begin(); part != outer.end() && !inner.empty(); ++part) {
        places.insert(places.end(), between, between + part->information_bits());
        between += part->length();
    }
    return places;
}

} // namespace

component_code::sptr bch_code(size_t length, int correctable)
{
    const auto code = std::make_shared<const bch>(length, correctable);
    code_parts parts{[=](schedule) { return std::make_unique<bch_codec>(code); }};
    parts.wants_soft_input = false;
    return std::make_shared<component_code>(concat("BCH (", length, ", t = ", correctable, ")"),
                                            length, code->information_bits(), parts);
}

component_code::sptr with_outer_bch(const component_code::sptr& inner, int correctable)
{
    const size_t length = required(inner, "the inner code")->information_bits();
    const size_t count =
        std::max<size_t>((length + galois_field::order - 1) / galois_field::order, 1);
    outer_words outer;
    size_t information_bits = 0;
    for (size_t word = 0; word < count; ++word) {
        information_bits +=
            outer.emplace_back((length + word) / count, correctable).information_bits();
    }
    const code_parts parts{
        [=](schedule order) { return std::make_unique<concatenated_codec>(outer, *inner, order); },
        [=] { return places_within(outer, inner->information_places()); }};
    return std::make_shared<component_code>(concat(inner->name(), " with BCH t = ", correctable),
                                            inner->length(), information_bits, parts);
}

} // namespace gr::voronoi
