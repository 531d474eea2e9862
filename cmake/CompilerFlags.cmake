# SPDX-License-Identifier: GPL-3.0-or-later
if(CMAKE_CXX_BYTE_ORDER STREQUAL BIG_ENDIAN)
    message(FATAL_ERROR "gr-voronoi needs a little-endian processor")
endif()

# Fused multiply-adds would make the transmitted samples depend on the instruction set.
if(MSVC)
    # Warning 4068 is for the pragmas that ask other compilers to unroll a loop.
    add_compile_options(/W3 /wd4068 /fp:precise /permissive- /utf-8 /bigobj)
    add_compile_definitions(NOMINMAX _USE_MATH_DEFINES)
    set(warnings_as_errors /WX)
else()
    add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno)
    set(warnings_as_errors -Werror)
    set(quick_to_compile -O1)
endif()
if(VORONOI_WERROR)
    add_compile_options(${warnings_as_errors})
endif()
