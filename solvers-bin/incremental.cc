// glucose-incremental: a front end to the unmodified Glucose 3.0 that follows a growing DIMACS file.
//
//   glucose-incremental FORMULA.cnf < requests
//
// The requests and answers, one per line, are described in docs/solvers.md.

#include <unistd.h>

#include <climits>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <set>
#include <sstream>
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
    FrontEnd(FILE* formula, FILE* answers) : formula(formula), answers(answers) {
        verbosity = 0;
    }

    // Add the clauses that lie before byte `end` of the file and are new.
    void read(long long end) {
        vec<Lit> clause;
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
                    addClause_(clause);
                    clause.clear();
                }
            }
        }
    }

    void extendPart(size_t part, long long first, long long last) {
        if (parts.size() <= part) parts.resize(part + 1);
        for (long long number = first; number <= last; number++) {
            const Var v = var(literal(number));
            parts[part].push_back(v);
            setDecisionVar(v, focused.count(part));
        }
    }

    // A satisfiable call costs time for every variable that it decides, so decide few.
    void focus(const Numbers& wanted) {
        const std::set<size_t> now(wanted.begin(), wanted.end());
        for (size_t part = 0; part < parts.size(); part++)
            if (const bool on = now.count(part); on != bool(focused.count(part)))
                for (Var v : parts[part]) setDecisionVar(v, on);
        focused = now;
    }

    void prefer(size_t part, const Numbers& trueVariables) {
        if (part < parts.size())
            for (Var v : parts[part]) setPolarity(v, true);
        for (long long number : trueVariables) setPolarity(var(literal(number)), false);
    }

    // Solver::solveLimited without its copy of the whole model.
    void answer(long long budget, const Numbers& assumed, bool withModel) {
        assumptions.clear();
        conflict.clear();
        for (long long number : assumed) assumptions.push(literal(number));
        budgetOff();
        if (budget > 0) setConfBudget(budget);
        lbool status = ok ? l_Undef : l_False;
        while (status == l_Undef && withinBudget()) status = search(0);
        if (status == l_False && conflict.size() == 0) ok = false;

        const char* verdict = status == l_True ? "sat" : status == l_False ? "unsat" : "unknown";
        fprintf(answers, "%s %llu", verdict, (unsigned long long)propagations);
        for (int i = 0; i < conflict.size(); i++) print(~conflict[i]);
        for (int i = 0; status == l_True && withModel && i < trail.size(); i++)
            if (!sign(trail[i])) print(trail[i]);
        fputc('\n', answers);
        fflush(answers);
        cancelUntil(0);
    }

private:
    FILE* const formula;
    FILE* const answers;
    long long position = 0;
    std::vector<std::vector<Var>> parts;
    std::set<size_t> focused;

    int next() {
        const int c = getc_unlocked(formula);
        if (c == EOF) fail("the formula ends early");
        position++;
        return c;
    }

    Lit literal(long long number) {
        if (number == 0 || llabs(number) > INT_MAX / 2) fail("not a literal");
        while (nVars() < llabs(number)) newVar();
        return mkLit(llabs(number) - 1, number < 0);
    }

    void print(Lit lit) { fprintf(answers, " %d", sign(lit) ? -var(lit) - 1 : var(lit) + 1); }
};

static void serve(FrontEnd& solver, const std::string& request) {
    std::istringstream words(request);
    std::string verb;
    Numbers all;
    words >> verb;
    for (long long number; words >> number;) all.push_back(number);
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
    if (argc != 2) fail("usage: glucose-incremental FORMULA.cnf < requests");
    FILE* formula = fopen(argv[1], "rb");
    if (!formula) fail(std::string("cannot open ") + argv[1]);
    // Glucose prints on stdout at every SAT answer, whatever its verbosity.
    FILE* answers = fdopen(dup(STDOUT_FILENO), "w");
    if (!answers || !freopen("/dev/null", "w", stdout)) fail("cannot set up the output");
    std::ios::sync_with_stdio(false);
    try {
        FrontEnd solver(formula, answers);  // not static: Glucose's options must exist first
        for (std::string request; std::getline(std::cin, request);) serve(solver, request);
        _exit(0);
    } catch (const OutOfMemoryException&) {
        fail("out of memory");
    } catch (const std::bad_alloc&) {
        fail("out of memory");
    }
}
