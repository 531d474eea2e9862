# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.20)
project(gr-voronoi
    VERSION 0.3.0
    DESCRIPTION "Coded modulation with Voronoi constellations for GNU Radio"
    LANGUAGES CXX C
)

option(ENABLE_TESTING "Build the tests" ON)
option(VORONOI_WERROR "Treat compiler warnings as errors" $ENV{VORONOI_WERROR})
option(VORONOI_CHECK_IMPORT "Import the bindings as the last step of their build" ON)
option(VORONOI_KERNELS_ONLY "Build only the kernels and their tests, without GNU Radio" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Parsing GNU Radio's headers takes longer than compiling a block, so such targets are unity builds.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

include(cmake/CondaEnvironment.cmake)
find_package(hwy 1.0 REQUIRED)
find_package(ZLIB REQUIRED)
find_library(GMP_LIBRARY NAMES gmp mpir REQUIRED)
find_library(GMPXX_LIBRARY NAMES gmpxx mpirxx REQUIRED)
if(NOT VORONOI_KERNELS_ONLY)
    # This also chooses the one Python that can import gnuradio.
    find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog fec dtv)
    if(SKBUILD)
        include(cmake/CheckWheelPython.cmake)
    endif()
    find_package(pybind11 REQUIRED)
    file(WRITE ${PROJECT_BINARY_DIR}/python-executable.txt ${PYTHON_EXECUTABLE})
endif()

include(cmake/CompilerFlags.cmake)

add_subdirectory(lib)
if(NOT VORONOI_KERNELS_ONLY)
    add_subdirectory(python/voronoi)
    include(cmake/Install.cmake)
endif()
if(ENABLE_TESTING)
    enable_testing()
    add_subdirectory(tests)
    add_subdirectory(tools/ladder)
endif()
