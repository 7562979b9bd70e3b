#pragma once

#include "app/cli/command.hpp"
#include "engine/site/source.hpp"

namespace cairn::cli {

/// The flags that settle what map files leave open. Each takes VALUE for all files, or FILE=VALUE for one.
class SourceFlags {
public:
    void declare(Flags& flags);
    /// To be called before any source is opened.
    void applyToNetwork() const;
    void applyTo(std::vector<SourceFile>& sources) const;

private:
    std::vector<std::string> crs_;
    bool overrideCrs_ = false;
    bool allowNetwork_ = false;
    std::vector<std::string> bands_;
    std::vector<std::string> heightUnit_;
    std::vector<std::string> noData_;
};

}  // namespace cairn::cli
