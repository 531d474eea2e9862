# SPDX-License-Identifier: GPL-3.0-or-later
# A wheel for any other Python would install, and then fail to import.
foreach(name Python_EXECUTABLE PYTHON_EXECUTABLE)
    execute_process(
        COMMAND ${${name}} -Ic "import sys; print(sys.base_prefix, sys.version_info[:2])"
        OUTPUT_VARIABLE ${name}_home
    )
endforeach()
if(NOT Python_EXECUTABLE_home STREQUAL PYTHON_EXECUTABLE_home)
    message(FATAL_ERROR
        "pip runs on another Python than GNU Radio does. Use the pip of:\n"
        "  ${PYTHON_EXECUTABLE} -m venv --system-site-packages FOLDER"
    )
endif()
