// SPDX-License-Identifier: GPL-3.0-or-later
// A function that is compiled for each instruction set, and runs on the one in use.
#pragma once

namespace gr::voronoi {

template <class Signature>
using kernel = Signature* const;

} // namespace gr::voronoi

// Defines a kernel by its namesake in HWY_NAMESPACE. It needs no initialization at run time.
#define VORONOI_KERNEL(name)                                                                       \
    namespace gr::voronoi {                                                                        \
    HWY_EXPORT(name);                                                                              \
    template <class Result, class... Arguments>                                                    \
    static Result run_##name(Arguments... given)                                                   \
    {                                                                                              \
        return HWY_DYNAMIC_DISPATCH(name)(given...);                                               \
    }                                                                                              \
    }                                                                                              \
    decltype(gr::voronoi::name) gr::voronoi::name = run_##name
