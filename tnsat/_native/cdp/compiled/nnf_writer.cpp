#include <charconv>

#include "cdp/compiled/nnf_text.hpp"
#include "common/cancellation.hpp"

namespace tnsat::cdp {
namespace {

constexpr size_t kPieceBytes = 1 << 20;

// Literals stand on arcs. A product that has one reader, or only literals, has no node of its own.
class NnfWriter {
 public:
  NnfWriter(const Nnf& nnf, const std::function<void(std::string_view)>& write)
      : nnf_(nnf),
        write_(write),
        numbers_(nnf.end()),
        readers_(nnf.end()),
        is_cube_(nnf.end(), true) {
    for (Ref node = nnf.literals(); node < nnf.end(); ++node) {
      is_cube_[node] = !nnf.is_sum(node);
      for (const Ref child : nnf.children(node)) {
        readers_[child] = uint8_t(std::min(readers_[child] + 1, 2));
        if (!is_cube_[child]) is_cube_[node] = false;
      }
    }
  }

  void run() {
    const uint64_t root = declare('o');
    uint64_t top = root;
    std::vector<bool> is_counted(nnf_.variables());
    for (const Var var : nnf_.counted()) is_counted[var] = true;
    if (nnf_.counted().size() < nnf_.variables()) {
      const uint64_t marker = declare('t');
      truth_ = declare('t'), top = declare('a');
      for (Var var = 0; var < nnf_.variables(); ++var) {
        if (!is_counted[var]) literals_.push_back(negative(var));
      }
      arc(top, marker, literals_);
    }
    literals_.clear();
    if (nnf_.is_false()) {
      for (const Var var : nnf_.counted()) literals_.push_back(positive(var));
    }
    const uint64_t main = nnf_.is_false() ? declare('f') : target_of(nnf_.root());
    const std::vector<Lit> first = literals_;
    if (nnf_.is_false()) top = root;  // ddnnife cannot read an AND that is false.
    for (Ref node = nnf_.end(); node-- > nnf_.literals(); Cancellation::step()) {
      if (numbers_[node]) write_arcs(node);
    }
    arc(top, main, first);
    if (top != root) arc(root, top, {});
    write_(text_);
  }

 private:
  void put(int64_t number, char after) {
    char digits[24];
    text_.append(digits, std::to_chars(digits, digits + sizeof digits, number).ptr - digits) +=
        after;
  }

  uint64_t declare(char kind) {
    (text_ += kind) += ' ';
    put(++declared_, ' '), put(0, '\n');
    return declared_;
  }

  void arc(uint64_t from, uint64_t to, std::span<const Lit> literals) {
    put(from, ' '), put(to, ' ');
    for (const Lit lit : literals) put((var_of(lit) + int64_t{1}) * (lit & 1 ? 1 : -1), ' ');
    put(0, '\n');
    if (text_.size() >= kPieceBytes) write_(text_), text_.clear();
  }

  uint64_t truth() { return truth_ ? truth_ : truth_ = declare('t'); }

  uint64_t number_of(Ref node) {
    return numbers_[node] ? numbers_[node]
                          : numbers_[node] = uint32_t(declare(nnf_.is_sum(node) ? 'o' : 'a'));
  }

  // Lists the literals and the nodes whose product these factors are.
  void flatten(std::span<const Ref> factors) {
    literals_.clear(), nodes_.clear();
    for (stack_.assign(factors.rbegin(), factors.rend()); !stack_.empty();) {
      const Ref ref = stack_.back();
      stack_.pop_back();
      if (ref < nnf_.literals()) {
        literals_.push_back(ref);
      } else if (nnf_.is_sum(ref) || (readers_[ref] > 1 && !is_cube_[ref])) {
        nodes_.push_back(ref);
      } else {
        stack_.insert(stack_.end(), nnf_.children(ref).rbegin(), nnf_.children(ref).rend());
      }
    }
  }

  // Where an arc for this term ends. Its literals are left in `literals_`.
  uint64_t target_of(Ref term) {
    flatten({&term, 1});
    if (nodes_.size() <= 1) return nodes_.empty() ? truth() : number_of(nodes_[0]);
    const uint64_t product = declare('a');
    for (const Ref node : nodes_) arc(product, number_of(node), {});
    return product;
  }

  void write_arcs(Ref node) {
    if (nnf_.is_sum(node)) {
      for (const Ref term : nnf_.children(node)) {
        const uint64_t target = target_of(term);
        arc(numbers_[node], target, literals_);
      }
      return;
    }
    flatten(nnf_.children(node));
    if (!literals_.empty()) arc(numbers_[node], truth(), literals_);
    for (const Ref factor : nodes_) arc(numbers_[node], number_of(factor), {});
  }

  const Nnf& nnf_;
  const std::function<void(std::string_view)>& write_;
  std::string text_;
  uint64_t declared_ = 0, truth_ = 0;
  std::vector<uint32_t> numbers_;
  std::vector<uint8_t> readers_;
  std::vector<bool> is_cube_;
  std::vector<Lit> literals_;
  std::vector<Ref> nodes_, stack_;
};

}  // namespace

void write_nnf(const Nnf& nnf, const std::function<void(std::string_view)>& write) {
  TNSAT_ASSERT(!nnf.has_constants());
  NnfWriter(nnf, write).run();
}

}  // namespace tnsat::cdp
