# What is installed. Each component becomes the Debian package of its name.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(manual "${PROJECT_BINARY_DIR}/manual")
add_custom_command(OUTPUT "${manual}/cairn.1.gz" "${manual}/cairn"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${manual}"
    COMMAND cairn --manual man > "${manual}/cairn.1"
    COMMAND gzip -9nf "${manual}/cairn.1"
    COMMAND cairn --manual bash > "${manual}/cairn"
    DEPENDS cairn)
add_custom_target(cairn_manual ALL DEPENDS "${manual}/cairn.1.gz" "${manual}/cairn")
add_custom_target(update_commands COMMAND cairn --manual markdown > "${PROJECT_SOURCE_DIR}/docs/commands.md")

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME cairn)
install(TARGETS cairn)
install(TARGETS cairn_video LIBRARY DESTINATION lib/cairn)  # where engine/calibration/video.cpp looks
install(TARGETS cairn_library EXPORT cairn LIBRARY COMPONENT cairn NAMELINK_COMPONENT libcairn-dev)
install(FILES packaging/cairn-onboard.service DESTINATION lib/systemd/system)
install(FILES "${manual}/cairn.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${manual}/cairn" DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME libcairn-dev)
install(DIRECTORY app/library/include/cairn TYPE INCLUDE)
install(EXPORT cairn FILE cairnConfig.cmake NAMESPACE cairn:: DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/cairn")
write_basic_package_version_file(cairnConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/cairnConfigVersion.cmake" DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/cairn")

if(CAIRN_STUDIO)
    set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME cairn-studio)
    install(TARGETS cairn-studio)
    install(FILES resources/cairn-studio.desktop DESTINATION "${CMAKE_INSTALL_DATADIR}/applications")
    install(FILES resources/cairn-studio.xml DESTINATION "${CMAKE_INSTALL_DATADIR}/mime/packages")
    install(FILES resources/cairn.svg DESTINATION "${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps")
    install(FILES resources/cairn.png DESTINATION "${CMAKE_INSTALL_DATADIR}/icons/hicolor/256x256/apps")
endif()
