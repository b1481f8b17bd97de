// glucose-incremental: a front end to the unmodified Glucose 3.0 that follows a growing DIMACS file.
//
//   glucose-incremental FORMULA.cnf [PROOF.drup] < requests
//
// The requests and answers, one per line, are described in docs/solvers.md.
//
// Glucose would assign every variable before it says SAT, although a plan makes very few true.
// Here what is unassigned counts as false, which satisfies every clause that propagation has left
// alone, unless it is a *choice*: one with several positive literals. So the front end branches
// only on choices that are still open, and Glucose only on the variables of recent conflicts.

#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cwchar>
#include <iostream>
#include <string>
#include <vector>

#include "core/Solver.h"

using namespace Glucose;
using Numbers = std::vector<long long>;

[[noreturn]] static void fail(const std::string& why) {
    fprintf(stderr, "glucose-incremental: %s\n", why.c_str());
    exit(1);
}

class FrontEnd : public Solver {
public:
    FrontEnd(FILE* formula, FILE* answers, FILE* proof) : formula(formula), answers(answers) {
        certifiedOutput = proof;
        remove_satisfied = false;  // few ever are, and a proof checker would have to follow
        ccmin_mode = 1;            // the recursive mode takes most of the time in long corridors
        verbosity = 0;
        var_decay = 0.95;  // Glucose gets there after 75,000 conflicts; most of our runs have fewer
    }

    // Add the clauses that lie before byte `end` of the file and are new.
    void read(long long end) {
        vec<Lit> clause;
        certifiedUNSAT = false;  // a checker takes the clauses as they stand in the file
        fseek(formula, position, SEEK_SET);
        while (position < end) {
            int c = next();
            if (c == 'c' || c == 'p') {
                while (c != '\n') c = next();
            } else if (c != ' ' && c != '\n') {
                const bool negative = c == '-';
                long long number = 0;
                for (c = negative ? next() : c; c >= '0' && c <= '9'; c = next())
                    number = 10 * number + c - '0';
                if (c != ' ' && c != '\n') fail("the formula is not DIMACS");
                if (number) {
                    clause.push(literal(negative ? -number : number));
                } else {
                    noteChoice(clause);
                    addClause_(clause);
                    clause.clear();
                }
            }
        }
    }

    void extendPart(size_t part, long long first, long long last) {
        if (parts.size() <= part) parts.resize(part + 1), focused.resize(part + 1);
        for (long long number = first; number <= last; number++) {
            const Var v = var(literal(number));
            parts[part].push_back(v);
            partOf[v] = part;
        }
    }

    void focus(const Numbers& wanted) {
        focused.assign(parts.size(), false);
        for (size_t part : wanted)
            if (part < parts.size()) focused[part] = true;
    }

    void prefer(size_t part, const Numbers& trueVariables) {
        if (part < parts.size())
            for (Var v : parts[part]) setPolarity(v, true);
        for (long long number : trueVariables) setPolarity(var(literal(number)), false);
    }

    void answer(long long budget, const Numbers& assumed, bool withModel) {
        certifiedUNSAT = certifiedOutput;
        assumptions.clear();
        conflict.clear();
        for (long long number : assumed) assumptions.push(literal(number));
        budgetOff();
        if (budget > 0) setConfBudget(budget);
        const lbool status = ok ? searchLazily() : l_False;
        if (status == l_False && conflict.size() == 0) ok = false;
        if (certifiedUNSAT && status == l_False) logCore();
        if (certifiedUNSAT && (fflush(certifiedOutput) || ferror(certifiedOutput)))
            fail("cannot write the proof");  // at every answer the file ends in a whole line

        const char* verdict = status == l_True ? "sat" : status == l_False ? "unsat" : "unknown";
        fprintf(answers, "%s %llu", verdict, (unsigned long long)propagations);
        for (int i = 0; i < conflict.size(); i++) print(answers, ~conflict[i]);
        for (int i = 0; status == l_True && withModel && i < trail.size(); i++)
            if (!sign(trail[i])) print(answers, trail[i]);
        fputc('\n', answers);
        fflush(answers);

        for (Var v : branching) setDecisionVar(v, false);
        branching.clear();
        order_heap.clear();
        cancelUntil(0);
    }

private:
    static constexpr int recentLearnts = 50;  // whose variables a search starts with

    FILE* const formula;
    FILE* const answers;
    long long position = 0;
    std::vector<std::vector<Var>> parts;
    std::vector<int> partOf;
    std::vector<char> focused;
    std::vector<Var> branching;
    std::vector<Lit> choices;                 // each ended by lit_Undef
    std::vector<int> choicesAlways;           // where those with no negative literal start
    // By variable, a linked list of those that hold its negation. Link 0 ends a list.
    struct Link { int start, next; };
    std::vector<Link> links = {{0, 0}};
    std::vector<std::pair<int, int>> choicesIf;  // the first link and the last

    // The places on the trail, and in choicesAlways, that may still have an open choice.
    struct Unchecked {
        int below = 0, from = 0;  // the trail below the one and from the other
        std::vector<int> between;
        size_t always = 0;
    };

    lbool searchLazily() {
        Unchecked unchecked;
        branchOnLearnts(std::max(0, learnts.size() - recentLearnts));
        while (withinBudget()) {
            const uint64_t conflictsBefore = conflicts;
            const int learntsBefore = learnts.size();
            const lbool status = search(0);
            if (status == l_False) return l_False;
            if (status == l_Undef || conflicts != conflictsBefore)  // it backtracked
                unchecked = {trail.size(), trail.size(), {}, 0};
            branchOnLearnts(learntsBefore);
            if (status == l_Undef) continue;
            const Lit chosen = latestChoice(unchecked);
            if (chosen == lit_Undef) return l_True;
            newDecisionLevel();
            uncheckedEnqueue(chosen);
        }
        return l_Undef;
    }

    void branchOnLearnts(int from) {
        for (int i = from; i < learnts.size(); i++)
            for (int j = 0; j < ca[learnts[i]].size(); j++)
                if (const Var v = var(ca[learnts[i]][j]); !decision[v] && inFocus(v))
                    branching.push_back(v), setDecisionVar(v, true);
    }

    // Latest first, so that one agent's path is finished before the next is begun.
    Lit latestChoice(Unchecked& left) const {
        for (; left.from < trail.size(); left.from++)
            if (!sign(trail[left.from])) left.between.push_back(left.from);
        for (; !left.between.empty(); left.between.pop_back())
            if (const Lit chosen = choiceAfter(trail[left.between.back()]); chosen != lit_Undef)
                return chosen;
        for (; left.below > 0; left.below--)
            if (const Lit chosen = choiceAfter(trail[left.below - 1]); chosen != lit_Undef)
                return chosen;
        for (; left.always < choicesAlways.size(); left.always++)
            if (const int start = choicesAlways[left.always]; inFocus(var(choices[start])))
                if (const Lit chosen = choose(start); chosen != lit_Undef) return chosen;
        return lit_Undef;
    }

    Lit choiceAfter(Lit given) const {
        if (!sign(given) && inFocus(var(given)))
            for (int link = choicesIf[var(given)].first; link; link = links[link].next)
                if (const Lit chosen = choose(links[link].start); chosen != lit_Undef) return chosen;
        return lit_Undef;
    }

    // A literal that closes the choice, if it is open; by preference one that was true before.
    Lit choose(int start) const {
        Lit best = lit_Undef;
        for (const Lit* p = &choices[start]; *p != lit_Undef; p++) {
            if (sign(*p) ? value(*p) != l_False : value(*p) == l_True) return lit_Undef;
            const bool better = best == lit_Undef || (polarity[var(best)] && !polarity[var(*p)]);
            if (value(*p) == l_Undef && better) best = *p;
        }
        return best;
    }

    void noteChoice(const vec<Lit>& clause) {
        int positive = 0;
        for (int i = 0; i < clause.size(); i++) positive += !sign(clause[i]);
        if (positive < 2) return;
        const int start = choices.size();
        if (positive == clause.size()) choicesAlways.push_back(start);
        for (int i = 0; i < clause.size(); i++) {
            choices.push_back(clause[i]);
            if (!sign(clause[i])) continue;
            auto& [first, last] = choicesIf[var(clause[i])];
            last = (last ? links[last].next : first) = links.size();
            links.push_back({start, 0});
        }
        choices.push_back(lit_Undef);
    }

    bool inFocus(Var v) const { return partOf[v] < 0 || focused[partOf[v]]; }

    int next() {
        const int c = getc_unlocked(formula);
        if (c == EOF) fail("the formula ends early");
        position++;
        return c;
    }

    Lit literal(long long number) {
        if (number == 0 || llabs(number) > INT_MAX / 2) fail("not a literal");
        while (nVars() < llabs(number)) {
            newVar(true, false);
            partOf.push_back(-1);
            choicesIf.emplace_back();
        }
        return mkLit(llabs(number) - 1, number < 0);
    }

    void logCore() {
        for (int i = 0; i < conflict.size(); i++) print(certifiedOutput, conflict[i]);
        fputs(" 0\n", certifiedOutput);
    }

    static void print(FILE* to, Lit lit) {
        char text[16] = " ";
        char* end = std::to_chars(text + 1, text + 16, sign(lit) ? -var(lit) - 1 : var(lit) + 1).ptr;
        for (char* c = text; c < end; c++) putc_unlocked(*c, to);
    }
};

static void serve(FrontEnd& solver, const std::string& request) {
    const std::string verb = request.substr(0, request.find(' '));
    Numbers all;
    const char* end = request.data() + request.size();
    for (const char* at = request.data() + verb.size(); at < end;) {
        const auto [after, error] = std::from_chars(at + 1, end, all.emplace_back());
        if (error != std::errc()) fail("bad request: " + request);
        at = after;
    }
    if (verb == "focus") return solver.focus(all);
    if (all.empty() || all[0] < 0) fail("bad request: " + request);
    const Numbers rest(all.begin() + 1, all.end());
    if (verb == "read") solver.read(all[0]);
    else if (verb == "part" && rest.size() == 2) solver.extendPart(all[0], rest[0], rest[1]);
    else if (verb == "prefer") solver.prefer(all[0], rest);
    else if (verb == "solve" || verb == "probe") solver.answer(all[0], rest, verb == "solve");
    else fail("bad request: " + request);
}

int main(int argc, char** argv) {
    if (argc != 2 && argc != 3) fail("usage: glucose-incremental FORMULA.cnf [PROOF.drup] < requests");
    FILE* formula = fopen(argv[1], "rb");
    if (!formula) fail(std::string("cannot open ") + argv[1]);
    FILE* proof = argc == 3 ? fopen(argv[2], "wb") : nullptr;
    if (argc == 3 && !proof) fail(std::string("cannot write ") + argv[2]);
    // Glucose prints on stdout at every SAT answer, whatever its verbosity.
    FILE* answers = fdopen(dup(STDOUT_FILENO), "w");
    if (!answers || !freopen("/dev/null", "w", stdout)) fail("cannot set up the output");
    fwide(stdout, 1);  // printf then gives up before it formats anything
    std::ios::sync_with_stdio(false);
    try {
        FrontEnd solver(formula, answers, proof);  // not static: Glucose's options must exist first
        for (std::string request; std::getline(std::cin, request);) serve(solver, request);
        _exit(0);
    } catch (const OutOfMemoryException&) {
        fail("out of memory");
    } catch (const std::bad_alloc&) {
        fail("out of memory");
    }
}
