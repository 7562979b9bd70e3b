#include "widgets/common/file_dialogs.hpp"

#include <QCoreApplication>
#include <QDialog>
#include <QFileDialog>
#include <QRegularExpression>
#include <QSettings>

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

const char* const kFolderKey = "lastFolder";

std::vector<std::filesystem::path> chosenIn(QFileDialog& dialog) {
    std::vector<std::filesystem::path> paths;
    if (dialog.exec() != QDialog::Accepted) return paths;
    for (const QString& file : dialog.selectedFiles()) paths.push_back(toPath(file));
    if (!paths.empty()) QSettings().setValue(kFolderKey, toQt(paths.front().parent_path()));
    return paths;
}

std::vector<std::filesystem::path> ask(QWidget* parent, const QString& title, QString filter,
                                       QFileDialog::FileMode mode) {
    if (!filter.isEmpty()) filter += ";;" + QCoreApplication::translate("FileDialogs", "All files (*)");
    QFileDialog dialog(parent, title, QSettings().value(kFolderKey).toString(), filter);
    dialog.setFileMode(mode);
    return chosenIn(dialog);
}

std::optional<std::filesystem::path> firstOf(const std::vector<std::filesystem::path>& paths) {
    return paths.empty() ? std::nullopt : std::optional(paths.front());
}

}  // namespace

std::vector<std::filesystem::path> askForFiles(QWidget* parent, const QString& title, const QString& filter) {
    return ask(parent, title, filter, QFileDialog::ExistingFiles);
}

std::optional<std::filesystem::path> askForFile(QWidget* parent, const QString& title, const QString& filter) {
    return firstOf(ask(parent, title, filter, QFileDialog::ExistingFile));
}

std::optional<std::filesystem::path> askForFolder(QWidget* parent, const QString& title) {
    return firstOf(ask(parent, title, {}, QFileDialog::Directory));
}

std::optional<std::filesystem::path> askWhereToSave(QWidget* parent, const QString& title, const QString& filter,
                                                    const std::filesystem::path& suggestion) {
    QFileDialog dialog(parent, title, QSettings().value(kFolderKey).toString(), filter);
    dialog.setAcceptMode(QFileDialog::AcceptSave);
    dialog.selectFile(toQt(suggestion));
    const auto useSuffixOf = [&dialog](const QString& chosen) {
        dialog.setDefaultSuffix(QRegularExpression(R"(\*\.(\w+))").match(chosen).captured(1));
    };
    useSuffixOf(filter);
    QObject::connect(&dialog, &QFileDialog::filterSelected, useSuffixOf);
    return firstOf(chosenIn(dialog));
}

}  // namespace cairn::ui
