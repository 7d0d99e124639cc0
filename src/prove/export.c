/* The closed problem as text for other checkers. */
#include "prove/prove.h"

#include "prove/unroll.h"

ProblemText export_problem(Arena *arena, const Trial *trial, const Proof *proof, uint32_t bound,
                           uint64_t work)
{
    Problem *problem = problem_build(arena, trial, proof->sizes, false, work);
    Text btor = {.arena = arena};
    text_puts(
        &btor,
        "; bhave closed problem, format 1\n"
        "; One step is one slot after the opening reset. Equivalent if neither bad property can hold.\n");
    system_write_btor(&btor, &problem->system);

    Unrolling *run = unrolling_begin(arena, problem, NULL);
    Term is_bad = TERM_FALSE;
    while (run->slots < bound) {
        unrolling_step(run, NULL);
        is_bad = term_or(problem->terms, is_bad, unrolling_reaches(run, problem->bad));
        problem_spent(problem);
    }
    Text smtlib = {.arena = arena};
    text_printf(&smtlib,
                "; bhave closed problem, format 1\n"
                "; Unsatisfiable if no legal run fails or traps within %u slots after the opening reset.\n",
                bound);
    question_write_smtlib(&smtlib, problem->terms, is_bad);
    return (ProblemText){text_string(&btor), text_string(&smtlib)};
}
