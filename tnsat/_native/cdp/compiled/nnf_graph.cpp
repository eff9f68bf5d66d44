#include "cdp/compiled/nnf_graph.hpp"

#include <algorithm>
#include <charconv>
#include <unordered_map>

#include "common/cancellation.hpp"

namespace tnsat::cdp {
namespace {

class NnfParser {
 public:
  NnfParser(std::string_view text, Var most_variables, std::string_view limit, size_t memory)
      : rest_(text), most_variables_(most_variables), limit_(limit), memory_(memory) {}

  NnfGraph run() {
    if (!next_line()) fail("there is no node");
    word_ == "nnf" ? read_c2d() : read_d4();
    return std::move(graph_);
  }

 private:
  [[noreturn]] void fail(std::string cause) const {
    throw NnfFault{line_number_, std::move(cause)};
  }

  static std::string shown(std::string_view word) {
    std::string text(word.substr(0, 24));
    std::ranges::replace_if(text, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
    return "'" + text + "'";
  }

  bool next_word() {
    size_t start = 0;
    const auto is_space = [&](size_t at) { return static_cast<unsigned char>(line_[at]) <= ' '; };
    while (start < line_.size() && is_space(start)) ++start;
    size_t end = start;
    while (end < line_.size() && !is_space(end)) ++end;
    word_ = line_.substr(start, end - start);
    line_.remove_prefix(end);
    return !word_.empty();
  }

  // Moves to the first word of the next line that is no comment.
  bool next_line() {
    if (2 * graph_.bytes() > memory_) throw std::bad_alloc();
    while (!rest_.empty()) {
      const size_t end = std::min(rest_.find('\n'), rest_.size());
      line_ = rest_.substr(0, end);
      rest_.remove_prefix(std::min(end + 1, rest_.size()));
      Cancellation::poll_at(++line_number_);
      if (next_word() && word_[0] != 'c') return true;
    }
    return false;
  }

  int64_t as_number() const {
    int64_t value;
    const auto [end, error] = std::from_chars(word_.data(), word_.data() + word_.size(), value);
    if (error != std::errc() || end != word_.data() + word_.size() || value == INT64_MIN) {
      fail(shown(word_) + " is not a whole number of up to 18 digits");
    }
    return value;
  }

  int64_t number() {
    if (!next_word()) fail("the line ends too soon: the file may be cut short");
    return as_number();
  }

  void end_line() {
    if (next_word()) fail(shown(word_) + " stands after the end of the line's numbers");
  }

  void add_literal(int64_t literal) {
    if (literal == 0) fail("0 is no literal");
    if (std::abs(literal) > most_variables_) {
      fail("literal " + std::to_string(literal) + " is above the " +
           std::to_string(most_variables_) + " variables " + limit_);
    }
    graph_.variables = std::max(graph_.variables, Var(std::abs(literal)));
    graph_.literals.push_back(2 * Var(std::abs(literal) - 1) + (literal > 0));
  }

  uint32_t add_node(bool is_or, bool is_leaf) {
    if (graph_.nodes.size() + 1 >= kNone) throw std::bad_alloc();
    graph_.nodes.push_back({is_or, is_leaf, line_number_});
    return uint32_t(graph_.nodes.size() - 1);
  }

  // It has the literals from `first` on.
  void add_arc(uint32_t from, uint32_t to, size_t first) {
    if (graph_.arcs.size() + 1 >= kNone) throw std::bad_alloc();
    NnfGraph::Node& node = graph_.nodes[from];
    const uint32_t arc = uint32_t(graph_.arcs.size());
    (node.last_arc == kNone ? node.first_arc : graph_.arcs[node.last_arc].next) = arc;
    node.last_arc = arc;
    graph_.arcs.push_back({to, kNone, first, graph_.literals.size(), line_number_});
  }

  // Nodes are numbered from 0 and name only earlier ones. The last is the root.
  void read_c2d() {
    const int64_t count = number(), variables = (number(), number());
    end_line();
    if (count < 1 || variables < 0)
      fail("the header is `nnf NODES EDGES VARIABLES`, with a node at least");
    if (variables > most_variables_)
      fail(std::to_string(variables) + " variables are above the " +
           std::to_string(most_variables_) + " " + limit_);
    most_variables_ = graph_.variables = Var(variables);
    limit_ = "that line " + std::to_string(line_number_) + " declares";
    const uint32_t truth = add_node(false, true);
    while (next_line()) {
      const int64_t own = std::ssize(graph_.nodes) - 1;
      if (own == count) fail("the header declares only " + std::to_string(count) + " nodes");
      if (word_ == "L") {
        add_literal(number());
        add_arc(add_node(false, false), truth, graph_.literals.size() - 1);
      } else if (word_ == "A" || word_ == "O") {
        const bool is_or = word_ == "O";
        if (is_or) number();
        int64_t children = number();
        if (children < 0) fail("a node cannot have " + std::to_string(children) + " children");
        for (const uint32_t node = add_node(is_or, !children); children > 0; --children) {
          const int64_t child = number();
          if (child < 0 || child >= own) {
            fail("node " + std::to_string(own) + " names node " + std::to_string(child) +
                 ", which does not come before it: that may be a cycle");
          }
          add_arc(node, uint32_t(child + 1), graph_.literals.size());
        }
      } else {
        fail("a node starts with L, A or O, not " + shown(word_));
      }
      end_line();
    }
    graph_.root = uint32_t(graph_.nodes.size() - 1);
    if (graph_.root < count) {
      fail("the header declares " + std::to_string(count) + " nodes, and there are " +
           std::to_string(graph_.root) + ": the file may be cut short");
    }
  }

  // Most files number their nodes 1, 2, 3 and so on.
  uint32_t node_named(int64_t name) const {
    if (name >= 1 && name <= in_order_) return uint32_t(name - 1);
    const auto found = named_.find(name);
    return found == named_.end() ? kNone : found->second;
  }

  uint32_t declared(int64_t name) const {
    const uint32_t node = node_named(name);
    if (node == kNone) fail("no earlier line declares the node " + std::to_string(name));
    return node;
  }

  void read_d4() {
    do {
      if (const char kind = word_[0];
          word_.size() == 1 && std::string_view("oatf").find(kind) < 4) {
        const int64_t name = number();
        if (name < 1 || number() != 0)
          fail("a node is declared as in `o 1 0`, with a number from 1");
        if (node_named(name) != kNone)
          fail("the node " + std::to_string(name) + " is declared twice");
        const uint32_t node = add_node(kind == 'o' || kind == 'f', kind == 't' || kind == 'f');
        name == node + 1 && node == in_order_ ? void(++in_order_) : void(named_[name] = node);
      } else {
        const uint32_t from = declared(as_number()), to = declared(number());
        if (graph_.nodes[from].is_leaf) fail("an arc cannot start at a true or false node");
        const size_t first = graph_.literals.size();
        for (int64_t literal; (literal = number());) add_literal(literal);
        add_arc(from, to, first);
      }
      end_line();
    } while (next_line());
    if ((graph_.root = node_named(1)) == kNone) fail("there is no node 1, which is the root");
    find_uncounted();
  }

  void find_uncounted() {
    const auto& nodes = graph_.nodes;
    const auto is_true = [&](int node) { return nodes[node].is_leaf && !nodes[node].is_or; };
    if (in_order_ < 4 || !is_true(1) || !is_true(2) || nodes[3].is_or ||
        nodes[3].first_arc == kNone)
      return;
    if (nodes[0].first_arc == kNone || nodes[0].first_arc != nodes[0].last_arc) return;
    NnfGraph::Arc& arc = graph_.arcs[nodes[3].first_arc];
    const std::span<const Lit> literals = graph_.literals_of(arc);
    const uint32_t top = graph_.arcs[nodes[0].first_arc].to;
    if ((top != 3 && !(nodes[top].is_leaf && nodes[top].is_or)) || arc.to != 1 ||
        std::ranges::any_of(literals, [](Lit lit) { return lit & 1; }))
      return;
    for (const Lit lit : literals) graph_.uncounted.push_back(var_of(lit));
    arc.last = arc.first;
  }

  std::string_view rest_, line_, word_;
  size_t line_number_ = 0;
  Var most_variables_;
  std::string limit_;
  size_t memory_;
  NnfGraph graph_;
  int64_t in_order_ = 0;
  std::unordered_map<int64_t, uint32_t> named_;
};

}  // namespace

NnfGraph parse_nnf(std::string_view text, Var most_variables, std::string_view limit,
                   size_t memory) {
  return NnfParser(text, most_variables, limit, memory).run();
}

}  // namespace tnsat::cdp
