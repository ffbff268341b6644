#include "graph/disk_cache.hpp"

#include <cosmoloom/files.hpp>

#include <filesystem>

#include "graph/outcome.hpp"
#include "graph/stored.hpp"

namespace cosmoloom {

bool DiskCache::worth_storing(const detail::Value& value, double seconds) {
  constexpr double least_seconds = 0.5, bytes_per_second = 50e6;

  return value.type->to_record != nullptr &&
         seconds > least_seconds + static_cast<double>(bytes_of(value)) / bytes_per_second;
}

std::unique_ptr<EvaluationLog> DiskCache::open_log(Key model, std::vector<std::string> nodes) const {
  return std::make_unique<EvaluationLog>(fmt::format("{}/{}.log", folder_, model.hex()), std::move(nodes),
                                         journal_);
}

std::string DiskCache::path(Key key) const { return fmt::format("{}/{}.h5", folder_, key.hex()); }

detail::Value DiskCache::load(Key key, const detail::ValueType& type) const {
  if (std::error_code ignored; type.from_record == nullptr || !std::filesystem::exists(path(key), ignored))
    return {};
  try {
    const Record record = read_record(path(key));
    cache_format.check(record, path(key));
    if (record.get<std::string>("key") != key.hex()) throw BadInput("{}: holds another result", path(key));
    detail::Value value{type.from_record(record.get<Record>("value")), &type};
    journal_.restore(record.get<Record>("messages"));
    return value;
  } catch (const std::exception& error) {
    journal_.show(fmt::format("warning: a damaged cache entry is computed again: {}", error.what()));
    return {};
  }
}

void DiskCache::store(Key key, const detail::Value& value, const std::vector<std::string>& nodes) const {
  Record record = cache_format.blank();
  record.set("key", key.hex()).set("messages", journal_.to_record(nodes));
  record.set("value", value.type->to_record(value.object.get()));
  try {
    std::filesystem::create_directories(folder_);
    write_record(path(key), record);
  } catch (const std::exception& error) {
    journal_.show(fmt::format("warning: a result could not be cached: {}", error.what()));
  }
}

}  // namespace cosmoloom
