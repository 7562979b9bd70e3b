#include "engine/link/ros/raw_sertype.hpp"

#include <dds/dds.h>
#include <dds/ddsi/ddsi_serdata.h>
#include <dds/ddsi/q_radmin.h>

#include <cstring>

namespace cairn {
namespace {

struct RawData : ddsi_serdata {
    RawSample bytes;  // null in a sample that stands for a key
};

constexpr std::size_t kAlignment = 4;  // Cyclone DDS sends whole words

const Bytes& bytesIn(const ddsi_serdata* data) {
    static const Bytes kHeaderAlone{0, 1, 0, 0};
    const RawSample& bytes = static_cast<const RawData*>(data)->bytes;
    return bytes ? *bytes : kHeaderAlone;
}

ddsi_serdata* wrap(const ddsi_sertype* type, ddsi_serdata_kind kind, RawSample bytes) {
    auto* data = new RawData{};
    ddsi_serdata_init(data, type, kind);
    data->hash = type->serdata_basehash;
    data->bytes = std::move(bytes);
    return data;
}

ddsi_serdata* fromFragments(const ddsi_sertype* type, ddsi_serdata_kind kind, const nn_rdata* fragment,
                            std::size_t size) {
    Bytes bytes;
    bytes.reserve(size);
    // Fragments come in order, but may overlap.
    for (; fragment != nullptr && fragment->min <= bytes.size(); fragment = fragment->nextfrag) {
        const std::size_t end = std::min<std::size_t>(fragment->maxp1, size);
        if (end <= bytes.size()) continue;
        const unsigned char* payload = NN_RMSG_PAYLOADOFF(fragment->rmsg, NN_RDATA_PAYLOAD_OFF(fragment));
        bytes.insert(bytes.end(), payload + (bytes.size() - fragment->min), payload + (end - fragment->min));
    }
    return wrap(type, kind, std::make_shared<const Bytes>(std::move(bytes)));
}

ddsi_serdata* fromPieces(const ddsi_sertype* type, ddsi_serdata_kind kind, ddsrt_msg_iovlen_t count,
                         const ddsrt_iovec_t* pieces, std::size_t) {
    Bytes bytes;
    for (const ddsrt_iovec_t& piece : std::span(pieces, count)) {
        const auto* first = static_cast<const std::uint8_t*>(piece.iov_base);
        bytes.insert(bytes.end(), first, first + piece.iov_len);
    }
    return wrap(type, kind, std::make_shared<const Bytes>(std::move(bytes)));
}

ddsi_serdata* fromSample(const ddsi_sertype* type, ddsi_serdata_kind kind, const void* sample) {
    if (kind != SDK_DATA) return wrap(type, kind, nullptr);
    const RawSample& bytes = *static_cast<const RawSample*>(sample);
    if (bytes->size() % kAlignment == 0) return wrap(type, kind, bytes);
    Bytes padded((bytes->size() / kAlignment + 1) * kAlignment);
    std::ranges::copy(*bytes, padded.begin());
    return wrap(type, kind, std::make_shared<const Bytes>(std::move(padded)));
}

ddsi_serdata_ops dataOperations() {
    ddsi_serdata_ops ops{};
    ops.eqkey = [](const ddsi_serdata*, const ddsi_serdata*) { return true; };  // ROS 2's topics have no keys
    ops.get_size = [](const ddsi_serdata* data) { return static_cast<std::uint32_t>(bytesIn(data).size()); };
    ops.from_ser = fromFragments;
    ops.from_ser_iov = fromPieces;
    ops.from_keyhash = [](const ddsi_sertype* type, const ddsi_keyhash*) { return wrap(type, SDK_KEY, nullptr); };
    ops.from_sample = fromSample;
    ops.to_ser = [](const ddsi_serdata* data, std::size_t offset, std::size_t size, void* to) {
        std::memcpy(to, bytesIn(data).data() + offset, size);
    };
    ops.to_ser_ref = [](const ddsi_serdata* data, std::size_t offset, std::size_t size, ddsrt_iovec_t* piece) {
        *piece = {const_cast<std::uint8_t*>(bytesIn(data).data()) + offset, size};
        return ddsi_serdata_ref(data);
    };
    ops.to_ser_unref = [](ddsi_serdata* data, const ddsrt_iovec_t*) { ddsi_serdata_unref(data); };
    ops.to_sample = [](const ddsi_serdata* data, void* sample, void**, void*) {
        *static_cast<RawSample*>(sample) = static_cast<const RawData*>(data)->bytes;
        return true;
    };
    ops.to_untyped = [](const ddsi_serdata* data) {
        ddsi_serdata* key = wrap(data->type, SDK_KEY, nullptr);
        key->type = nullptr;
        return key;
    };
    ops.untyped_to_sample = [](const ddsi_sertype*, const ddsi_serdata*, void*, void**, void*) { return true; };
    ops.free = [](ddsi_serdata* data) { delete static_cast<RawData*>(data); };
    ops.print = [](const ddsi_sertype*, const ddsi_serdata*, char* text, std::size_t) {
        *text = '\0';
        return std::size_t{0};
    };
    ops.get_keyhash = [](const ddsi_serdata*, ddsi_keyhash* hash, bool) { *hash = {}; };
    return ops;
}

/// Samples are always the caller's, never lent, so there is nothing to allocate or free.
ddsi_sertype_ops typeOperations() {
    ddsi_sertype_ops ops{};
    ops.version = ddsi_sertype_v0;
    ops.free = [](ddsi_sertype* type) {
        ddsi_sertype_fini(type);
        delete type;
    };
    ops.zero_samples = [](const ddsi_sertype*, void*, std::size_t) {};
    ops.realloc_samples = [](void**, const ddsi_sertype*, void*, std::size_t, std::size_t) {};
    ops.free_samples = [](const ddsi_sertype*, void**, std::size_t, dds_free_op_t) {};
    ops.equal = [](const ddsi_sertype*, const ddsi_sertype*) { return true; };  // names are compared beforehand
    ops.hash = [](const ddsi_sertype*) { return std::uint32_t{0}; };
    return ops;
}

}  // namespace

ddsi_sertype* makeRawSertype(const std::string& ddsTypeName) {
    static const ddsi_sertype_ops kTypeOperations = typeOperations();
    static const ddsi_serdata_ops kDataOperations = dataOperations();
    auto* type = new ddsi_sertype{};
    ddsi_sertype_init_flags(type, ddsTypeName.c_str(), &kTypeOperations, &kDataOperations,
                            DDSI_SERTYPE_FLAG_TOPICKIND_NO_KEY);
    return type;
}

}  // namespace cairn
