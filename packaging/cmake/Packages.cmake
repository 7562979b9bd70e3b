# The three Debian packages, which `packaging/quickstart package` makes.

if(NOT CPACK_PACKAGE_CONTACT)
    execute_process(COMMAND git log -1 "--format=%cn <%ce>" WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
        OUTPUT_VARIABLE CPACK_PACKAGE_CONTACT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_CAIRN_PACKAGE_NAME cairn)
set(CPACK_DEBIAN_CAIRN_PACKAGE_DEPENDS passwd)
set(CPACK_DEBIAN_CAIRN_PACKAGE_SUGGESTS "bash-completion, cairn-studio")
file(GLOB CPACK_DEBIAN_CAIRN_PACKAGE_CONTROL_EXTRA "${PROJECT_SOURCE_DIR}/packaging/debian/*")
set(CPACK_DEBIAN_CAIRN_DESCRIPTION "Cairn tells a ground vehicle where it is without GNSS, from maps made beforehand.
This package holds the command line, the onboard service and the shared library.")

set(CPACK_DEBIAN_CAIRN-STUDIO_PACKAGE_NAME cairn-studio)
set(CPACK_DEBIAN_CAIRN-STUDIO_PACKAGE_DEPENDS
    "cairn (= ${PROJECT_VERSION}), qt6-qpa-plugins, qt6-translations-l10n, libgl1-mesa-dri, fonts-dejavu-core")
set(CPACK_DEBIAN_CAIRN-STUDIO_DESCRIPTION "This package holds the desktop application, in English and German.
It prepares sites, monitors a vehicle and reviews its runs.")

set(CPACK_DEBIAN_LIBCAIRN-DEV_PACKAGE_NAME libcairn-dev)
set(CPACK_DEBIAN_LIBCAIRN-DEV_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBCAIRN-DEV_PACKAGE_SHLIBDEPS OFF)
set(CPACK_DEBIAN_LIBCAIRN-DEV_PACKAGE_DEPENDS "cairn (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_LIBCAIRN-DEV_DESCRIPTION "This package holds the C++ header and the CMake package of the localiser.")

include(CPack)
