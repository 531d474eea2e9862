# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(design_code design_code.cc evolution.cc lifting.cc search.cc)
target_include_directories(design_code PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(design_code PRIVATE hwy::hwy)
set_target_properties(design_code PROPERTIES UNITY_BUILD ON)
