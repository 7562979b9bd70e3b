# Loaded by `cairn track-markers` alone, so that no other command waits for the video decoders.
find_library(CAIRN_LIBRARY_opencv_videoio opencv_videoio REQUIRED)
add_library(cairn_video MODULE video_module.cpp)
target_include_directories(cairn_video PRIVATE "${PROJECT_SOURCE_DIR}")
target_include_directories(cairn_video SYSTEM PRIVATE "${CAIRN_OPENCV_INCLUDE}")
target_link_libraries(cairn_video PRIVATE "${CAIRN_LIBRARY_opencv_videoio}" "${CAIRN_LIBRARY_opencv_core}")
set_target_properties(cairn_video PROPERTIES
    PREFIX "" OUTPUT_NAME cairn-video LIBRARY_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
add_dependencies(cairn cairn_video)
