# A SoapySDR driver that stands in for a radio.
find_package(SoapySDR QUIET CONFIG)
if(SoapySDR_FOUND)
    add_library(soapy_loopback MODULE soapy_loopback.cc)
    target_link_libraries(soapy_loopback PRIVATE SoapySDR)
    set_target_properties(soapy_loopback PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy
    )
endif()
