# VTK's CMake package drags in Qt 5 and MPI, so its libraries are named one by one, and only the renderer sees them.
find_path(CAIRN_VTK_INCLUDE vtkGenericOpenGLRenderWindow.h PATH_SUFFIXES vtk-9.1 vtk-9.2 vtk-9.3 vtk REQUIRED)

add_library(cairn_scene STATIC scene_renderer.cpp)
target_include_directories(cairn_scene SYSTEM PRIVATE "${CAIRN_VTK_INCLUDE}")
target_compile_definitions(cairn_scene PRIVATE QT_NO_KEYWORDS)
target_link_libraries(cairn_scene PRIVATE cairn_engine Qt6::Gui)
foreach(module IN ITEMS sys CommonCore CommonMath CommonDataModel CommonExecutionModel RenderingCore RenderingOpenGL2)
    find_library(CAIRN_VTK_${module} NAMES vtk${module}-9.1 vtk${module}-9.2 vtk${module}-9.3 vtk${module} REQUIRED)
    target_link_libraries(cairn_scene PRIVATE "${CAIRN_VTK_${module}}")
endforeach()
cairn_optimise_lightly(cairn_scene)

target_sources(cairn_widgets PRIVATE scene_view.cpp shapes.cpp terrain.cpp)
target_link_libraries(cairn_widgets PRIVATE cairn_scene)
