#pragma once

#include <QCoreApplication>

#include "engine/eval/review.hpp"
#include "widgets/common/workspace.hpp"

namespace cairn::ui {

/// Each asks where to save, writes in the background, and says when it is done.
class Exports {
    Q_DECLARE_TR_FUNCTIONS(Exports)

public:
    Exports(Shell& shell, std::shared_ptr<const ReviewedRun> reviewed)
        : shell_(shell), reviewed_(std::move(reviewed)) {}

    void report() const;
    void picture() const;
    void track() const;

private:
    /// Each filter ends in "(*.suffix)". Empty when the user cancels.
    std::filesystem::path askWhere(const QString& title, const QStringList& filters) const;
    void write(const std::filesystem::path& path, std::function<void(const Progress&)> work) const;

    Shell& shell_;
    std::shared_ptr<const ReviewedRun> reviewed_;
};

}  // namespace cairn::ui
