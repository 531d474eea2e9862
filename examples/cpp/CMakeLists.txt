# SPDX-License-Identifier: GPL-3.0-or-later
# A project of its own. For a private prefix, add -DCMAKE_PREFIX_PATH=PREFIX.
cmake_minimum_required(VERSION 3.20)
project(leech_link CXX)

find_package(gnuradio-voronoi REQUIRED)
add_executable(leech_link leech_link.cc)
target_link_libraries(leech_link PRIVATE gnuradio::gnuradio-voronoi gnuradio::gnuradio-blocks)
