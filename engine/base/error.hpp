#pragma once

#include <stdexcept>
#include <string>

namespace cairn {

/// A fault that the user can mend. It reads as one line: "subject: cause; remedy".
class Error : public std::runtime_error {
public:
    /// `subject` names the file, flag or topic at fault.
    Error(const std::string& subject, const std::string& cause, const std::string& remedy)
        : std::runtime_error(subject + ": " + cause + "; " + remedy) {}
};

/// A wrong or missing argument; the command line exits with status 2.
class UsageError : public Error {
public:
    using Error::Error;
};

class Cancelled : public std::runtime_error {
public:
    Cancelled() : std::runtime_error("cancelled; nothing was changed") {}
};

}  // namespace cairn
