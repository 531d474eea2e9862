pybind11_add_module(_native NO_EXTRAS
    bindings/blocks.cc
    bindings/codes.cc
    bindings/module.cc
    bindings/schemes.cc
)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(_native PRIVATE gnuradio-voronoi)
# The bindings hold no hot loop, and compile much faster this way.
target_compile_options(_native PRIVATE -O1)

# With <build>/python on PYTHONPATH, gnuradio.voronoi is the checkout's Python beside this module.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/voronoi)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})
file(MAKE_DIRECTORY ${package_dir})
file(GLOB entries CONFIGURE_DEPENDS *.py */__init__.py)
foreach(entry ${entries})
    file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${entry})
    string(REGEX REPLACE "/.*" "" name ${name})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${package_dir}/${name} SYMBOLIC)
endforeach()
target_compile_definitions(_native PRIVATE VORONOI_VERSION="${PROJECT_VERSION}")
