#pragma once

#include <QCoreApplication>

#include "engine/base/phrase.hpp"

namespace cairn::ui {

inline QString translated(const Phrase& words) {
    return QCoreApplication::translate(words.context, words.text);
}

}  // namespace cairn::ui
