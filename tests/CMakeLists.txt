# SPDX-License-Identifier: GPL-3.0-or-later
add_subdirectory(cpp)
if(VORONOI_KERNELS_ONLY)
    return()
endif()

add_subdirectory(support)
add_test(NAME pytest COMMAND ${PYTHON_EXECUTABLE} -m pytest WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(pytest PROPERTIES
    LABELS pytest
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc"
)
