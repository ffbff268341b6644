#pragma once

#include <cosmoloom/record.hpp>

#include <string>
#include <string_view>

namespace cosmoloom {

/// A record as bytes in this machine's order: far quicker than HDF5, for other ranks and the evaluation log.
std::string pack(const Record& record);

/// Throws `BadInput` if the bytes are not a whole record.
Record unpack(std::string_view bytes);

}  // namespace cosmoloom
