#include <cosmoloom/files.hpp>

#include "io/hdf5_library.hpp"
#include "io/open_file.hpp"

#include <fcntl.h>

#include <cerrno>
#include <functional>
#include <numeric>
#include <system_error>

namespace cosmoloom {
namespace {

using hdf5::check;
using hdf5::Id;

Id space_of(const std::vector<std::size_t>& shape) {
  const std::vector<hsize_t> sizes(shape.begin(), shape.end());
  return Id(shape.empty() ? H5Screate(H5S_SCALAR)
                          : H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
}

Id creation_properties(hid_t kind) {
  Id properties(H5Pcreate(kind));
  check(H5Pset_obj_track_times(properties, false));
  if (kind != H5P_DATASET_CREATE) check(H5Pset_link_creation_order(properties, H5P_CRT_ORDER_TRACKED));
  return properties;
}

void write_attribute(hid_t group, const char* name, hid_t type, const std::vector<std::size_t>& shape,
                     const void* data) {
  const Id attribute(H5Acreate2(group, name, type, space_of(shape), H5P_DEFAULT, H5P_DEFAULT));
  if (data != nullptr) check(H5Awrite(attribute, type, data));
}

template <class Number>
  requires std::is_arithmetic_v<Number>
void write_item(hid_t group, const char* name, Number number) {
  write_attribute(group, name, hdf5::native_type<Number>(), {}, &number);
}

void write_item(hid_t group, const char* name, const std::string& text) {
  const char* characters = text.c_str();
  write_attribute(group, name, hdf5::text_type(), {}, &characters);
}

void write_item(hid_t group, const char* name, const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  write_attribute(group, name, hdf5::text_type(), {texts.size()}, pointers.data());
}

template <class T>
void write_item(hid_t group, const char* name, const Array<T>& array) {
  if (std::reduce(array.shape.begin(), array.shape.end(), std::size_t{1}, std::multiplies()) !=
      array.items.size()) {
    throw std::logic_error(fmt::format("the array \"{}\" does not fit its shape", name));
  }
  const hid_t type = hdf5::native_type<T>();
  const Id dataset(H5Dcreate2(group, name, type, space_of(array.shape), H5P_DEFAULT,
                              creation_properties(H5P_DATASET_CREATE), H5P_DEFAULT));
  if (array.items.size() > 0)
    check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.items.data()));
}

void write_entries(hid_t group, const Record& record);

void write_item(hid_t group, const char* name, const Record& record) {
  write_entries(Id(H5Gcreate2(group, name, H5P_DEFAULT, creation_properties(H5P_GROUP_CREATE), H5P_DEFAULT)),
                record);
}

void write_entries(hid_t group, const Record& record) {
  std::string order;
  for (const Record::Entry& entry : record.entries()) {
    const std::string& name = entry.name;
    if (name.empty() || name == "." || name == hdf5::order_attribute || name.find('/') != std::string::npos) {
      throw BadInput("\"{}\" cannot be a name in an HDF5 file", name);
    }
    std::visit([&](const auto& item) { write_item(group, name.c_str(), item); }, entry.item);
    order += name + "/";
  }
  write_item(group, hdf5::order_attribute, order);
}

/// Roughly what a record takes in a file, beyond its arrays.
std::size_t overhead(const Record& record) {
  std::size_t bytes = 0;
  for (const auto& [name, item] : record.entries()) {
    bytes += 512;
    if (const auto* text = std::get_if<std::string>(&item)) bytes += text->size();
    if (const auto* group = std::get_if<Record>(&item)) bytes += overhead(*group);
  }
  return bytes;
}

void write_hdf5(const std::string& path, const Record& record) {
  const hdf5::Lock lock;
  const Id access = hdf5::file_access();
  // The 1.8 format has checksums on its structure and no limit on attributes, and every reader knows it.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  Id file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation_properties(H5P_FILE_CREATE), access));
  write_entries(file, record);
  check(H5Fclose(file.release()));
}

}  // namespace

void write_record(const std::string& path, const Record& record) {
  write_whole(path, [&](const std::string& temporary) {
    // HDF5 recovers badly from a full disk, so find that out first.
    OpenFile(temporary, O_WRONLY).reserve(record.bytes() + overhead(record) + (1 << 14));
    try {
      errno = 0;
      write_hdf5(temporary, record);
    } catch (const hdf5::Failure& failure) {
      const int cause = errno;
      if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG || cause == EIO) {
        throw std::system_error(cause, std::generic_category());
      }
      throw std::runtime_error(fmt::format("cannot write {}: {}", path, failure.what()));
    }
    OpenFile file(temporary, O_WRONLY | O_APPEND);
    file.write(hdf5::checksum(temporary, file.size()));
  });
}

}  // namespace cosmoloom
