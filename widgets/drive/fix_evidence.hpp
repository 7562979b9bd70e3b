#pragma once

#include <QCoreApplication>
#include <QLabel>

#include "engine/cues/fix.hpp"

namespace cairn::ui {

class ThumbnailView;

/// Why a fix was taken or refused: what the vehicle saw, what the map shows there, and how well each place scored.
class FixEvidence : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(FixEvidence)

public:
    explicit FixEvidence(const QString& placeholder);

    const std::optional<Fix>& fix() const { return fix_; }
    void setFix(std::optional<Fix> fix);

private:
    QString placeholder_;
    std::optional<Fix> fix_;
    QLabel* verdict_;
    QLabel* figures_;
    std::array<ThumbnailView*, 3> pictures_{};
};

}  // namespace cairn::ui
