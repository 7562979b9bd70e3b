file(GLOB harness CONFIGURE_DEPENDS *.cpp)

# Within Cairn's own build this only tells the linter how to compile the harness.
if(TARGET cairn_engine)
    add_library(fuzz_harness OBJECT EXCLUDE_FROM_ALL ${harness})
    target_link_libraries(fuzz_harness PRIVATE cairn_engine cairn_dependencies)
    return()
endif()

# As a project of its own, which `run` configures with clang, it compiles the parsers again with the sanitizers.
# The rest of the engine, with the writers that make the seeds, comes from the ordinary build.
cmake_minimum_required(VERSION 3.25)
project(cairn_fuzz LANGUAGES C CXX)
cmake_path(SET root NORMALIZE "${PROJECT_SOURCE_DIR}/../..")
include(../../packaging/cmake/EngineDependencies.cmake)

file(GLOB_RECURSE parsers CONFIGURE_DEPENDS "${root}/engine/io/*.cpp")
list(FILTER parsers EXCLUDE REGEX "(_writer|_schemas)\\.cpp$")
foreach(name IN ITEMS
        site/tar site/manifest site/site site/tiles site/tiled_layer site/cloud/stored_cloud
        motion/wheels/speed_model cues/slope/slope_model cues/appearance/appearance_model
        run/commands run/results run/summary
        link/monitor/access link/address link/monitor/monitor_client link/monitor/monitor_peer
        link/monitor/outbox link/monitor/site_upload link/monitor/track_history)
    list(APPEND parsers "${root}/engine/${name}.cpp")
endforeach()

set(sanitizers -fsanitize=fuzzer,address,undefined,float-cast-overflow -fno-sanitize=vptr,function -fno-sanitize-recover=all)
add_executable(cairn-fuzz ${parsers} ${harness})
target_compile_features(cairn-fuzz PRIVATE cxx_std_20)
target_compile_definitions(cairn-fuzz PRIVATE _GLIBCXX_ASSERTIONS EIGEN_NO_DEBUG)
target_compile_options(cairn-fuzz PRIVATE -O1 -gline-tables-only ${sanitizers}
    "-fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/libraries.txt"
    "-fsanitize-coverage-ignorelist=${PROJECT_SOURCE_DIR}/libraries.txt")
target_include_directories(cairn-fuzz PRIVATE "${root}")
target_precompile_headers(cairn-fuzz PRIVATE
    <algorithm> <filesystem> <fstream> <functional> <map> <memory> <mutex> <optional> <span> <stop_token> <variant>
    <Eigen/Geometry> <fmt/format.h> <nlohmann/json.hpp>)
target_link_options(cairn-fuzz PRIVATE ${sanitizers} -fuse-ld=mold LINKER:--as-needed)
target_link_libraries(cairn-fuzz PRIVATE
    "${root}/build/engine/libcairn_engine.a" Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json cairn_dependencies)
