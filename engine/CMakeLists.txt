include(../packaging/cmake/EngineDependencies.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(cairn_engine STATIC ${sources})
target_include_directories(cairn_engine PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
target_compile_features(cairn_engine PUBLIC cxx_std_20)
target_compile_definitions(cairn_engine PRIVATE CAIRN_VERSION="${PROJECT_VERSION}")
target_link_libraries(cairn_engine PUBLIC Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json PRIVATE cairn_dependencies)
target_precompile_headers(cairn_engine PRIVATE ${CAIRN_COMMON_HEADERS})
