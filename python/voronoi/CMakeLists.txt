# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(_native PRIVATE gnuradio-voronoi)
target_compile_definitions(_native PRIVATE VORONOI_VERSION="${PROJECT_VERSION}")
# The bindings hold no hot loop, and compile much faster this way.
target_compile_options(_native PRIVATE ${quick_to_compile})

# With <build>/python on PYTHONPATH, gnuradio.voronoi is the checkout's Python beside this module.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/voronoi)
set_target_properties(_native PROPERTIES UNITY_BUILD ON LIBRARY_OUTPUT_DIRECTORY ${package_dir})
file(MAKE_DIRECTORY ${package_dir})
file(GLOB old_entries ${package_dir}/*)
foreach(entry ${old_entries})
    if(NOT EXISTS ${entry})
        file(REMOVE ${entry})
    endif()
endforeach()
file(GLOB names RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *)
list(REMOVE_ITEM names CMakeLists.txt bindings __pycache__)
foreach(name ${names})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${package_dir}/${name} SYMBOLIC)
endforeach()
