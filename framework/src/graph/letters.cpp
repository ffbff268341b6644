#include "graph/letters.hpp"

#include <chrono>
#include <thread>

#include "graph/packing.hpp"

namespace cosmoloom {
namespace {

Array<std::int64_t> array_of(std::vector<std::int64_t> words) {
  const std::size_t size = words.size();
  return {{size}, std::move(words)};
}

}  // namespace

Record letter_of_kind(std::string kind) { return Record().set("kind", std::move(kind)); }

bool is_kind(const Record& letter, std::string_view kind) { return letter.get<std::string>("kind") == kind; }

std::pair<std::size_t, Record> await_letter(Transport& transport, FunctionRef<void()> waiting) {
  using std::chrono::microseconds;
  for (microseconds pause(20);; pause = std::min(pause + pause / 4, microseconds(2000))) {
    if (auto letter = transport.poll()) return {letter->sender, unpack(letter->bytes)};
    waiting();
    std::this_thread::sleep_for(pause);
  }
}

Record key_record(Key key) {
  return Record()
      .set("high", static_cast<std::int64_t>(key.high))
      .set("low", static_cast<std::int64_t>(key.low));
}

Key key_from(const Record& record) {
  return {static_cast<std::uint64_t>(record.get<std::int64_t>("high")),
          static_cast<std::uint64_t>(record.get<std::int64_t>("low"))};
}

Record points_record(std::span<const Point> points, std::span<const std::size_t> chosen) {
  std::vector<double> parameters;
  std::vector<std::int64_t> seeds, members, variants;
  for (const std::size_t index : chosen) {
    const Point& point = points[index];
    parameters.insert(parameters.end(), point.parameters.begin(), point.parameters.end());
    seeds.push_back(static_cast<std::int64_t>(point.seed));
    members.push_back(point.member ? static_cast<std::int64_t>(*point.member) : -1);
    const Tile tile = point.tile.value_or(Tile());
    for (const std::uint64_t word : {point.simulation, point.regions, tile.per_side, tile.region})
      variants.push_back(static_cast<std::int64_t>(word));
  }
  return Record()
      .set("parameters", parameters)
      .set("seeds", array_of(seeds))
      .set("members", array_of(members))
      .set("variants", array_of(variants));
}

std::vector<Point> points_from(const Record& record) {
  const auto& parameters = record.get<Array<double>>("parameters").items;
  const auto &seeds = record.get<Array<std::int64_t>>("seeds").items,
             &members = record.get<Array<std::int64_t>>("members").items,
             &variants = record.get<Array<std::int64_t>>("variants").items;
  std::vector<Point> points;
  for (std::size_t i = 0; i < seeds.size(); ++i) {
    const std::size_t width = parameters.size() / seeds.size();
    points.push_back({{parameters.begin() + i * width, parameters.begin() + (i + 1) * width},
                      static_cast<std::uint64_t>(seeds[i])});
    if (members[i] >= 0) points.back().member = members[i];
    const auto word = [&](std::size_t place) { return static_cast<std::uint64_t>(variants[4 * i + place]); };
    points.back().simulation = word(0);
    points.back().regions = word(1);
    if (word(2) > 0) points.back().tile = Tile{word(2), word(3)};
  }
  return points;
}

Record sums_letter(std::span<const std::int64_t> words) {
  return letter_of_kind("sums").set("words", array_of({words.begin(), words.end()}));
}

}  // namespace cosmoloom
