#include "tensor/states/compression.hpp"

#include <algorithm>
#include <numeric>

#include "common/cancellation.hpp"

namespace tnsat::circuits {
namespace {

// What a cut may always drop: some tens of rounding errors. With less, noise fills the bonds.
constexpr double kRoundingLevel = 0x1p-46;
constexpr double kLeastSecondsPerCut = 2e-6;
// Bonds that have doubled so often in a row are not being compressed, and are expected to go on.
constexpr int kTellingDoublings = 5, kForeseenDoublings = 6;
constexpr int kSettledLayers = 8;
// What is left costs at least so many times the present layer up to its next block.
constexpr double kBlocksLikeTheNext = 3;
// It is far more while the working end's bonds keep doubling, and other layers are to come.
constexpr double kBlocksWhileGrowing = 40;
constexpr int kGrowingDoublings = 4;

// Breadth first from an end of each component, as Cuthill and McKee (1969) order a sparse matrix.
std::vector<int> banded_sites(const Blocks& blocks) {
  std::vector<std::pair<int, int>> edges;
  for (size_t at = 0; at < blocks.size(); ++at) {
    const Block block = blocks[at];
    block.for_each_qubit([&](int qubit, bool) {
      if (qubit == block.targets[0]) return;
      edges.push_back({qubit, block.targets[0]});
      edges.push_back({block.targets[0], qubit});
    });
  }
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  std::vector<size_t> starts(blocks.qubits() + 1);
  for (const auto& edge : edges) ++starts[edge.first + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> sites(blocks.qubits(), -1), seen(blocks.qubits(), -1), queue;
  int visit = 0, next = 0;
  for (int root = 0; root < blocks.qubits(); ++root) {
    if (sites[root] >= 0) continue;
    queue = {root};
    for (int round = 0; round < 2; ++round, ++visit) {
      queue = {queue.back()};
      seen[queue[0]] = visit;
      for (size_t at = 0; at < queue.size(); ++at) {
        const size_t before = queue.size();
        for (size_t edge = starts[queue[at]]; edge < starts[queue[at] + 1]; ++edge) {
          if (std::exchange(seen[edges[edge].second], visit) != visit)
            queue.push_back(edges[edge].second);
        }
        std::stable_sort(queue.begin() + before, queue.end(), [&](int x, int y) {
          return starts[x + 1] - starts[x] < starts[y + 1] - starts[y];
        });
      }
    }
    for (const int qubit : queue) sites[qubit] = next++;
  }
  return sites;
}

// The qubits' own order, unless the other makes the gates much shorter.
std::vector<int> choose_sites(const Blocks& blocks) {
  const auto length = [&](const std::vector<int>& sites) {
    double total = 0;
    for (size_t at = 0; at < blocks.size(); ++at) {
      const auto [first, last] = span_of(blocks[at], sites);
      total += last - first;
    }
    return total;
  };
  std::vector<int> own(blocks.qubits());
  std::iota(own.begin(), own.end(), 0);
  const double own_length = length(own);
  if (own_length <= double(blocks.size())) return own;
  const std::vector<int> banded = banded_sites(blocks);
  return length(banded) < 0.8 * own_length ? banded : own;
}

}  // namespace

Compression::Compression(std::shared_ptr<const Blocks> blocks, std::string_view ket,
                         std::string_view bra, double tolerance, double memory, int vector_bytes)
    : blocks_(std::move(blocks)), tolerance_(tolerance), memory_(memory), last_(blocks_->size()) {
  const std::vector<int> sites = choose_sites(*blocks_);
  ends_.push_back({Chain(ket, sites, vector_bytes)});
  if (!bra.empty()) ends_.push_back({Chain(bra, sites, vector_bytes)});
  std::vector<int> depths(blocks_->qubits());
  for (size_t at = 0; at < blocks_->size(); ++at) {
    const Block block = (*blocks_)[at];
    int layer = 0;
    block.for_each_qubit([&](int qubit, bool) { layer = std::max(layer, depths[qubit]); });
    block.for_each_qubit([&](int qubit, bool) { depths[qubit] = layer + 1; });
    const auto [first, last] = span_of(block, sites);
    order_.push_back({layer, first, std::max(last - first, 1), at});
    cuts_left_ += order_.back().cuts;
  }
  cuts_ += cuts_left_;
  std::ranges::sort(order_, {},
                    [](const Placed& x) { return std::tuple(x.layer, x.first_site, x.block); });
  start_layer();
}

double Compression::spent() const {
  return ends_[0].chain.seconds() + (ends_.size() > 1 ? ends_[1].chain.seconds() : 0);
}

int Compression::widest_bond() const {
  return std::max(ends_.front().chain.widest_bond(), ends_.back().chain.widest_bond());
}

double Compression::error() const {
  double total = blocks_->rounding;
  for (const End& end : ends_) total += end.chain.error();
  return total;
}

double Compression::forecast() const {
  if (!fits_) return INFINITY;
  if (first_ == last_) return 0;
  const End& end = *std::ranges::min_element(ends_, {}, &End::seconds_per_cut);
  const int layers = (order_[last_ - 1].layer - order_[first_].layer) / int(2 * ends_.size());
  const int doublings =
      end.doublings >= kTellingDoublings ? std::min(layers, kForeseenDoublings) : 0;
  const Chain& chain = ends_[layer_.end].chain;
  const double usual = cuts_left_ * std::max(end.seconds_per_cut, kLeastSecondsPerCut);
  const double lately =
      chain.seconds() - layer_.seconds + chain.expected_seconds((*blocks_)[next().block]);
  const int so_far =
      ends_[layer_.end].doublings + std::bit_width(unsigned(chain.widest_bond() / layer_.bond)) - 1;
  const double blocks =
      layers > 0 && so_far >= kGrowingDoublings ? kBlocksWhileGrowing : kBlocksLikeTheNext;
  return std::max(usual * (1 << 3 * doublings), blocks * lately);
}

// The end that has lately been cheaper takes the next layer, starting where its centre is.
void Compression::start_layer() {
  if (first_ == last_) return;
  const size_t end = std::ranges::min_element(ends_, {}, &End::seconds_per_cut) - ends_.begin();
  const Chain& chain = ends_[end].chain;
  size_t first = end ? last_ - 1 : first_, last = first + 1;
  while (first > first_ && order_[first - 1].layer == order_[first].layer) --first;
  while (last < last_ && order_[last].layer == order_[first].layer) ++last;
  const bool backwards =
      2 * chain.centre() > order_[first].first_site + order_[last - 1].first_site;
  layer_ = {end, first, last, 0, backwards, chain.seconds(), cuts_left_, chain.widest_bond()};
}

void Compression::finish_layer() {
  End& end = ends_[layer_.end];
  (layer_.end ? last_ : first_) = layer_.end ? layer_.first : layer_.last;
  end.seconds_per_cut = (end.chain.seconds() - layer_.seconds) / (layer_.cuts_left - cuts_left_);
  if (end.chain.widest_bond() >= 2 * layer_.bond) {
    end.doublings += std::bit_width(unsigned(end.chain.widest_bond() / layer_.bond)) - 1;
    end.layers_since_growth = 0;
  } else if (end.chain.widest_bond() > layer_.bond || ++end.layers_since_growth > kSettledLayers) {
    end.doublings = 0;
  }
}

const Compression::Placed& Compression::next() const {
  TNSAT_ASSERT(layer_.first + layer_.taken < layer_.last);
  return order_[layer_.backwards ? layer_.last - 1 - layer_.taken : layer_.first + layer_.taken];
}

void Compression::take_block() {
  Chain& chain = ends_[layer_.end].chain;
  const Block block = (*blocks_)[next().block];
  double bytes = chain.working_bytes(block), spare = tolerance_ - blocks_->rounding;
  for (const End& end : ends_) {
    bytes += end.chain.bytes();
    spare -= 2 * end.chain.error() - end.chain.dropped();
  }
  if (!(fits_ = bytes <= memory_)) return;
  chain.apply(block, layer_.end, std::max(kRoundingLevel, spare / (cuts_left_ + 1)));
  cuts_left_ -= next().cuts;
  Cancellation::report(done());
  if (layer_.first + ++layer_.taken == layer_.last) finish_layer(), start_layer();
}

bool Compression::advance(double seconds) {
  const double until = spent() + seconds, expected = forecast();
  do {
    if (first_ < last_ && fits_) take_block();
  } while (first_ < last_ && spent() < until && forecast() < 2 * expected);
  return first_ == last_;
}

}  // namespace tnsat::circuits
