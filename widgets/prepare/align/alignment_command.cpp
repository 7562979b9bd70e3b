#include "widgets/prepare/align/alignment_command.hpp"

#include "widgets/common/document.hpp"
#include "widgets/common/jobs.hpp"

namespace cairn::ui {

AlignmentCommand::AlignmentCommand(Shell& shell, const QString& title, std::vector<std::string> layers, Apply apply,
                                   std::function<void()> applied)
    : QUndoCommand(title),
      shell_(shell),
      site_(shell.document().site()->path()),
      layers_(std::move(layers)),
      apply_(std::move(apply)),
      applied_(std::move(applied)) {}

void AlignmentCommand::redo() {
    run(true, apply_);
}

void AlignmentCommand::undo() {
    run(false, [site = site_, layers = layers_](const Progress&) { return undoAlignment(site, layers); });
}

void AlignmentCommand::run(bool forwards, Apply work) {
    Document& document = shell_.document();
    shell_.jobs().run(
        text(), &document,
        [forwards, work = std::move(work), inEffect = inEffect_, site = site_](const Progress& progress) {
            // Had the job before this one failed, an undo would take back an older alignment.
            if (*inEffect == forwards) return Site::open(site);
            const Site changed = work(progress);
            *inEffect = forwards;
            return changed;
        },
        [&document, applied = std::exchange(applied_, nullptr)](const Site& changed) {
            if (!document.site() || document.site()->path() != changed.path()) return;
            if (applied) applied();
            document.setSite(changed);
        },
        [&document](const QString&) { document.undoStack().clear(); });
}

}  // namespace cairn::ui
