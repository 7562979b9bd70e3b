# Debian's VTK and PCL bring Qt 5 with them, so only the versioned Qt6:: targets are safe.
set(QT_NO_CREATE_VERSIONLESS_TARGETS ON)
set(QT_NO_CREATE_VERSIONLESS_FUNCTIONS ON)
find_package(Qt6 6.4 REQUIRED COMPONENTS Core Test)
if(CAIRN_STUDIO)
    find_package(Qt6 6.4 REQUIRED COMPONENTS Widgets OpenGLWidgets LinguistTools)
endif()

# Qt would define the checkout's path in every test, which defeats the compiler cache.
get_target_property(definitions Qt6::Test INTERFACE_COMPILE_DEFINITIONS)
list(FILTER definitions EXCLUDE REGEX QT_TESTCASE)
set_target_properties(Qt6::Test PROPERTIES INTERFACE_COMPILE_DEFINITIONS "${definitions}")

# AUTOMOC does not notice a file that a glob has newly found, so each configuration makes it look again.
function(cairn_automoc target)
    set_target_properties(${target} PROPERTIES AUTOMOC ON)
    file(REMOVE "${CMAKE_CURRENT_BINARY_DIR}/${target}_autogen/timestamp")
endfunction()
