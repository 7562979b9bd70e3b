include(../packaging/cmake/EngineDependencies.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)

# The built-in map sources go into the program, so that it needs no file beside it.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS site/fetch/map_sources.yaml)
file(READ site/fetch/map_sources.yaml map_sources)
file(CONFIGURE OUTPUT map_sources.cpp @ONLY CONTENT [[
#include "engine/site/fetch/map_service.hpp"
std::string cairn::builtInMapSources() { return R"yaml(@map_sources@)yaml"; }
]])

add_library(cairn_engine STATIC ${sources} "${CMAKE_CURRENT_BINARY_DIR}/map_sources.cpp")
target_include_directories(cairn_engine PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
target_compile_features(cairn_engine PUBLIC cxx_std_20)
target_compile_definitions(cairn_engine PRIVATE CAIRN_VERSION="${PROJECT_VERSION}")
target_link_libraries(cairn_engine PUBLIC Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json PRIVATE cairn_dependencies)
target_precompile_headers(cairn_engine PRIVATE ${CAIRN_COMMON_HEADERS})
