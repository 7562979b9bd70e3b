#pragma once

#include <QUndoCommand>
#include <atomic>

#include "engine/site/align.hpp"
#include "widgets/common/workspace.hpp"

namespace cairn::ui {

/// An alignment on the undo stack. Both ways are transactions on the site, which run as jobs and in order.
class AlignmentCommand : public QUndoCommand {
public:
    using Apply = std::function<Site(const Progress&)>;

    /// `applied` is called once, just before the document first gets the aligned site.
    AlignmentCommand(Shell& shell, const QString& title, std::vector<std::string> layers, Apply apply,
                     std::function<void()> applied);

    const std::vector<std::string>& layers() const { return layers_; }
    void redo() override;
    void undo() override;

private:
    void run(bool forwards, Apply work);

    Shell& shell_;
    std::filesystem::path site_;
    std::vector<std::string> layers_;
    Apply apply_;
    std::function<void()> applied_;
    std::shared_ptr<std::atomic<bool>> inEffect_ = std::make_shared<std::atomic<bool>>(false);
};

}  // namespace cairn::ui
