# The German catalogues are machine-translated. They are compiled into the studio.
# After changing a text, build `update_translations` and fill in the new
# entries with Qt Linguist; the ordinary build never touches the .ts files.
file(GLOB catalogues CONFIGURE_DEPENDS *.ts)
qt6_add_translation(compiled ${catalogues} OPTIONS -silent)
add_library(cairn_translations OBJECT)
target_link_libraries(cairn_translations PRIVATE Qt6::Core)
qt6_add_resources(cairn_translations translations PREFIX /i18n BASE "${CMAKE_CURRENT_BINARY_DIR}" FILES ${compiled})

set(lupdate $<TARGET_FILE:Qt6::lupdate> -silent -locations none -no-obsolete -target-language de -I .)
add_custom_target(update_translations
    COMMAND ${lupdate} widgets/common widgets/drive widgets/map widgets/monitor widgets/plots widgets/review widgets/shell
            -ts translations/cairn_de.ts
    COMMAND ${lupdate} -tr-function-alias translate+=phrase engine/cues widgets/prepare widgets/scene
            -ts translations/cairn_prepare_de.ts
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
