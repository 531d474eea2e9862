// SPDX-License-Identifier: GPL-3.0-or-later
// Roots come from Berlekamp's trace algorithm. Its work grows with the square of the degree, and
// not with the length of a word as that of Chien's search does.
#include "fec/galois_field.h"

#include <algorithm>
#include <utility>

namespace gr::voronoi {
namespace {

void trim(polynomial& terms)
{
    while (!terms.empty() && terms.back() == 0) {
        terms.pop_back();
    }
}

// Leaves the remainder in `terms`, and returns the quotient.
polynomial divide(polynomial& terms, const polynomial& divisor)
{
    const galois_field& gf = field();
    const uint16_t scale = gf.inverse(divisor.back());
    polynomial quotient(terms.size() >= divisor.size() ? terms.size() - divisor.size() + 1 : 0);
    for (size_t power = quotient.size(); power-- > 0;) {
        quotient[power] = gf.times(terms[power + divisor.size() - 1], scale);
        for (size_t i = 0; i < divisor.size(); ++i) {
            terms[power + i] ^= gf.times(quotient[power], divisor[i]);
        }
    }
    trim(terms);
    return quotient;
}

polynomial common_divisor(polynomial a, polynomial b)
{
    trim(b);
    while (!b.empty()) {
        divide(a, b);
        std::swap(a, b);
    }
    return a;
}

// x^(2^i) modulo `terms`, for i from 0 to field_bits.
std::vector<polynomial> repeated_squares(const polynomial& terms)
{
    std::vector<polynomial> squares{{0, 1}};
    divide(squares[0], terms);
    for (int i = 0; i < field_bits; ++i) {
        polynomial next(2 * squares[i].size());
        for (size_t power = 0; power < squares[i].size(); ++power) {
            next[2 * power] = field().times(squares[i][power], squares[i][power]);
        }
        divide(next, terms);
        squares.push_back(next);
    }
    return squares;
}

} // namespace

polynomial error_locator(const std::vector<uint16_t>& syndromes)
{
    polynomial locator{1};
    polynomial correction{1};
    for (size_t step = 0; step < syndromes.size(); ++step) {
        correction.insert(correction.begin(), 0);
        uint16_t discrepancy = 0;
        for (size_t i = 0; i < locator.size() && i <= step; ++i) {
            discrepancy ^= field().times(locator[i], syndromes[step - i]);
        }
        if (discrepancy == 0) {
            continue;
        }
        polynomial previous = locator;
        locator.resize(std::max(locator.size(), correction.size()));
        for (size_t i = 0; i < correction.size(); ++i) {
            locator[i] ^= field().times(discrepancy, correction[i]);
        }
        if (locator.size() > previous.size()) {
            for (uint16_t& term : previous) {
                term = field().times(term, field().inverse(discrepancy));
            }
            correction = std::move(previous);
        }
    }
    return locator;
}

std::vector<uint16_t> error_roots(const polynomial& locator, size_t length)
{
    // Reversed, the locator has the errors' own powers of x as its roots.
    const auto roots = distinct_roots({locator.rbegin(), locator.rend()});
    const auto is_in_word = [&](uint16_t root) { return root != 0 && field().log(root) < length; };
    return std::all_of(roots.begin(), roots.end(), is_in_word) ? roots : polynomial();
}

std::vector<uint16_t> distinct_roots(polynomial terms)
{
    const auto squares = repeated_squares(terms);
    if (squares.back() != squares.front()) {
        return {};
    }
    // The trace of b x is 0 at some roots and 1 at the rest. Over a basis of b, that parts any two.
    std::vector<uint16_t> roots;
    const size_t degree = terms.size() - 1;
    std::vector<polynomial> factors{std::move(terms)};
    for (size_t basis = 0; !factors.empty(); ++basis) {
        polynomial trace(degree);
        for (int i = 0; i < field_bits; ++i) {
            for (size_t power = 0; power < squares[i].size(); ++power) {
                trace[power] ^= field().times(field().power(basis << i), squares[i][power]);
            }
        }
        for (polynomial& factor : std::exchange(factors, {})) {
            const polynomial part = common_divisor(factor, trace);
            for (const polynomial& piece : {part, divide(factor, part)}) {
                if (piece.size() == 2) {
                    roots.push_back(field().times(piece[0], field().inverse(piece[1])));
                } else if (piece.size() > 2) {
                    factors.push_back(piece);
                }
            }
        }
    }
    return roots;
}

} // namespace gr::voronoi
