// Gadget's snapshots of format 1, and of format 2, where each block has a label (Springel 2005).

#include <map>
#include <numeric>

#include "binary_file.hpp"
#include "gadget.hpp"

namespace cosmoloom::io {
namespace {

GadgetHeader binary_header(std::string_view bytes, std::endian order) {
  const auto real = [&](std::size_t offset) { return number_at<double>(bytes, offset, order); };
  const auto count = [&](std::size_t offset) { return number_at<std::uint32_t>(bytes, offset, order); };
  GadgetHeader header{real(128), real(80), real(136), real(144), real(152), count(124)};
  for (std::size_t type = 0; type < 6; ++type) {
    header.counts.push_back(count(4 * type));
    header.masses.push_back(real(24 + 8 * type));
    header.totals.push_back(count(96 + 4 * type));
  }
  return header;
}

/// Finds blocks by their labels, going only as far into the file as it must.
class GadgetBlocks {
 public:
  GadgetBlocks(const std::string& path, std::endian order, bool labelled)
      : bytes_(Bytes::of_file(path)), order_(order), labelled_(labelled) {}

  GadgetHeader header() {
    const FortranRecord block = find("HEAD");
    if (block.size != 256)
      throw BadInput("{} is damaged: its header has {} bytes, not 256", bytes_->path(), block.size);
    return binary_header(bytes_->view(block.start, block.size, "the header"), order_);
  }

  /// Some `rows` of a block that holds `width` numbers for each of `count` particles.
  FileArray array(const std::string& label, char kind, std::size_t width, std::size_t count, Rows rows) {
    const FortranRecord block = find(label);
    const std::size_t size = block.size == 4 * width * count ? 4 : 8;
    if (block.size != size * width * count) {
      throw BadInput(
          "{} is damaged: block {} at byte {} has {} bytes, which does not fit the header's {} particles",
          bytes_->path(), label, block.start, block.size, count);
    }
    return stored_array(bytes_,
                        {block.start + rows.begin * width * size, {kind, size, order_}, rows.size(), width},
                        "block " + label);
  }

 private:
  FortranRecord find(const std::string& wanted) {
    while (!found_.contains(wanted)) {
      if (next_ == bytes_->size())
        throw BadInput("{} is cut short: it ends at byte {} with no block {}", bytes_->path(), next_, wanted);
      std::string label;
      if (labelled_) {
        const FortranRecord tag = record_at(*bytes_, next_, order_, "a block's label");
        label = bytes_->view(tag.start, 4, "a block's label");
        label.erase(label.find_last_not_of(' ') + 1);
        next_ = tag.next();
      } else {
        label = std::array{"HEAD", "POS", "VEL", "ID", "MASS"}.at(found_.size());
      }
      next_ = (found_[label] = record_at(*bytes_, next_, order_, "block " + label)).next();
    }
    return found_[wanted];
  }

  std::shared_ptr<Bytes> bytes_;
  std::endian order_;
  bool labelled_;
  std::uint64_t next_ = 0;
  std::map<std::string, FortranRecord> found_;
};

OpenedCatalog binary_snapshot(const std::string& path, GadgetBlocks blocks, SetReading& set) {
  const GadgetHeader header = blocks.header();
  // Where each type starts in a block, which for masses leaves out the types whose mass is in the header.
  std::array<std::size_t, 7> starts{}, mass_starts{};
  for (std::size_t type = 0; type < 6; ++type) {
    starts[type + 1] = starts[type] + header.counts[type];
    mass_starts[type + 1] = mass_starts[type] + (header.masses[type] == 0 ? header.counts[type] : 0);
  }
  return gadget_snapshot(path, header, set, [&](std::size_t type) {
    const Rows rows{starts[type], starts[type + 1]}, with_mass{mass_starts[type], mass_starts[type + 1]};
    return GadgetParticles{
        blocks.array("POS", 'f', 3, starts[6], rows), blocks.array("VEL", 'f', 3, starts[6], rows),
        blocks.array("ID", 'u', 1, starts[6], rows),
        with_mass.size() > 0 ? blocks.array("MASS", 'f', 1, mass_starts[6], with_mass) : FileArray()};
  });
}

}  // namespace

OpenedCatalog open_gadget_binary(const std::string& path, SetReading& set) {
  const std::string start = first_bytes(path, 8);
  if (start.size() < 8) return nullptr;
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const auto first = number_at<std::uint32_t>(start, 0, order);
    const bool labelled = first == 8 && start.ends_with("HEAD");
    if (labelled || first == 256) return binary_snapshot(path, GadgetBlocks(path, order, labelled), set);
  }
  return nullptr;
}

}  // namespace cosmoloom::io
