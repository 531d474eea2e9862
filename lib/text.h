// SPDX-License-Identifier: GPL-3.0-or-later
// Error messages.
#pragma once

#include <cctype>
#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::voronoi {

template <class... Parts>
std::string concat(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
}

// Throws what Python sees as a ValueError.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(concat(parts...));
}

template <class Range>
std::string join(const Range& items)
{
    std::string text;
    for (const auto& item : items) {
        text += concat(text.empty() ? "" : ", ", item);
    }
    return text;
}

inline std::string lower_case(std::string text)
{
    for (char& letter : text) {
        letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    }
    return text;
}

// For pointers from callers, which Python fills with None.
template <class Pointer>
const Pointer& required(const Pointer& pointer, const char* what)
{
    if (!pointer) {
        refuse(what, " is missing");
    }
    return pointer;
}

} // namespace gr::voronoi
