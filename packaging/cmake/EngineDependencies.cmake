# The engine's libraries, gathered in the target cairn_dependencies.

find_package(Eigen3 3.4 REQUIRED NO_MODULE GLOBAL)
find_package(fmt REQUIRED GLOBAL)
find_package(nlohmann_json REQUIRED GLOBAL)
find_package(Threads REQUIRED)
find_package(TBB REQUIRED GLOBAL)
find_package(OpenSSL REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(CycloneDDS REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(CAIRN_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL gdal libhwy yaml-cpp libzstd liblz4 sqlite3 zlib)

# The CMake packages of OpenCV, PCL and Ceres drag in Qt 5, VTK and MPI, so their libraries are named one by one.
find_path(CAIRN_OPENCV_INCLUDE opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_path(CAIRN_PCL_INCLUDE pcl/point_cloud.h PATH_SUFFIXES pcl-1.13 pcl-1.14 pcl-1.15 REQUIRED)

add_library(cairn_dependencies INTERFACE)
target_include_directories(cairn_dependencies SYSTEM INTERFACE "${CAIRN_OPENCV_INCLUDE}" "${CAIRN_PCL_INCLUDE}")
foreach(library IN ITEMS
        opencv_core opencv_imgproc opencv_imgcodecs opencv_calib3d
        pcl_common pcl_kdtree pcl_search pcl_filters pcl_features pcl_registration
        ceres glog nlopt bz2 deflate proj)
    find_library(CAIRN_LIBRARY_${library} ${library} REQUIRED)
    target_link_libraries(cairn_dependencies INTERFACE "${CAIRN_LIBRARY_${library}}")
endforeach()
target_link_libraries(cairn_dependencies INTERFACE
    PkgConfig::CAIRN_LIBRARIES TBB::tbb OpenSSL::SSL Boost::headers CycloneDDS::ddsc Threads::Threads ${CMAKE_DL_LIBS})

# The kernels keep vectors in structs, which SVE's cannot be in. Every 64-bit ARM processor has NEON.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    target_compile_definitions(cairn_dependencies INTERFACE
        "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
endif()
