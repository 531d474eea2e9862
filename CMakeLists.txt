cmake_minimum_required(VERSION 3.18)
project(gr-voronoi VERSION 0.1.0 LANGUAGES CXX C)

option(VORONOI_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# This also chooses the one Python that can import gnuradio.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog fec dtv)
find_package(hwy 1.0 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pybind11 REQUIRED)

# Fused multiply-adds would make the transmitted samples depend on the instruction set.
add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno)
if(VORONOI_WERROR)
    add_compile_options(-Werror)
endif()

enable_testing()
add_subdirectory(lib)
add_subdirectory(python/voronoi)
