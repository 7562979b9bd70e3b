# libcairn: the public interface, with the engine and its dependencies hidden behind it.
add_library(cairn_library SHARED cairn.cpp conversions.cpp)
add_library(cairn::engine ALIAS cairn_library)
target_include_directories(cairn_library
    INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>" $<INSTALL_INTERFACE:include>)
target_compile_features(cairn_library INTERFACE cxx_std_17)
target_link_libraries(cairn_library PRIVATE cairn_engine)

set(exports "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
target_link_options(cairn_library PRIVATE "LINKER:--version-script=${exports}")
# Raise SOVERSION whenever the layout of a public struct changes.
set_target_properties(cairn_library PROPERTIES
    OUTPUT_NAME cairn EXPORT_NAME engine SOVERSION 1 LINK_DEPENDS "${exports}"
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
