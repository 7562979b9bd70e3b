#pragma once

#include <QWidget>
#include <filesystem>
#include <optional>
#include <vector>

namespace cairn::ui {

/// These open in the folder that was last used.
std::vector<std::filesystem::path> askForFiles(QWidget* parent, const QString& title, const QString& filter);
std::optional<std::filesystem::path> askForFile(QWidget* parent, const QString& title, const QString& filter);
std::optional<std::filesystem::path> askForFolder(QWidget* parent, const QString& title);
/// A name without an extension gets that of the chosen filter.
std::optional<std::filesystem::path> askWhereToSave(QWidget* parent, const QString& title, const QString& filter,
                                                    const std::filesystem::path& suggestion);

}  // namespace cairn::ui
