#include "engine/site/fetch/ogc_document.hpp"

#include <cpl_minixml.h>

#include <sstream>

#include "engine/io/text.hpp"

namespace cairn::fetch {

OgcElement OgcElement::download(Downloader& downloader, const std::string& address, const std::string& root) {
    std::shared_ptr<CPLXMLNode> document;
    CPLXMLNode* top = nullptr;
    downloader.document(address, [&](const std::string& body) {
        document.reset(CPLParseXMLString(body.c_str()), CPLDestroyXMLNode);
        if (!document) return false;
        CPLStripXMLNamespace(document.get(), nullptr, TRUE);
        top = CPLGetXMLNode(document.get(), ("=" + root).c_str());
        return top != nullptr;
    });
    return {document, top};
}

std::vector<OgcElement> OgcElement::all(const std::string& path) const {
    const std::size_t dot = path.rfind('.');
    const CPLXMLNode* parent = dot == std::string::npos ? node_ : CPLGetXMLNode(node_, path.substr(0, dot).c_str());
    std::vector<OgcElement> found;
    for (CPLXMLNode* child = parent != nullptr ? parent->psChild : nullptr; child != nullptr; child = child->psNext)
        if (child->eType == CXT_Element && path.substr(dot + 1) == child->pszValue) found.push_back({document_, child});
    return found;
}

std::string OgcElement::text(const std::string& path) const {
    return CPLGetXMLValue(node_, path.c_str(), "");
}

std::vector<std::string> OgcElement::words(const std::string& path) const {
    std::vector<std::string> found;
    std::istringstream all(text(path));
    for (std::string word; all >> word;) found.push_back(word);
    return found;
}

double OgcElement::number(const std::string& path) const {
    const std::vector<std::string> found = words(path);
    return found.size() == 1 ? parseNumber(found[0]).value_or(NAN) : NAN;
}

Vec2 OgcElement::pair(const std::string& path) const {
    const std::vector<std::string> found = words(path);
    if (found.size() < 2) return Vec2::Constant(NAN);
    return {parseNumber(found[0]).value_or(NAN), parseNumber(found[1]).value_or(NAN)};
}

std::optional<Crs> OgcElement::crs(const std::string& path) const {
    const std::vector<std::string> name = words(path);
    if (name.empty()) return std::nullopt;
    const std::string code = name[0].substr(name[0].find_last_of(":/#") + 1);
    try {
        if (code == "CRS84") return Crs::fromUserInput("OGC:CRS84");
        if (parseNumber(code)) return Crs::fromUserInput("EPSG:" + (code == "900913" ? "3857" : code));
    } catch (const Error&) {
        // The service may offer another.
    }
    return std::nullopt;
}

}  // namespace cairn::fetch
