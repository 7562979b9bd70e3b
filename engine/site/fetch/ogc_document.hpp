#pragma once

#include <memory>
#include <vector>

#include "engine/geo/crs.hpp"
#include "engine/site/fetch/downloader.hpp"

struct CPLXMLNode;

namespace cairn::fetch {

/// An element of the XML in which an OGC service describes itself. Paths are joined by dots, without namespaces.
class OgcElement {
public:
    /// Throws unless the address gives a document whose root has that name.
    static OgcElement download(Downloader& downloader, const std::string& address, const std::string& root);

    std::vector<OgcElement> all(const std::string& path) const;
    /// Of an element or an attribute; empty where there is none.
    std::string text(const std::string& path = "") const;
    std::vector<std::string> words(const std::string& path = "") const;
    /// NaN for what is no number.
    double number(const std::string& path) const;
    Vec2 pair(const std::string& path = "") const;
    /// From a code in any of OGC's spellings; empty if it is not known.
    std::optional<Crs> crs(const std::string& path) const;

private:
    OgcElement(std::shared_ptr<CPLXMLNode> document, CPLXMLNode* node) : document_(std::move(document)), node_(node) {}

    std::shared_ptr<CPLXMLNode> document_;
    CPLXMLNode* node_;
};

}  // namespace cairn::fetch
