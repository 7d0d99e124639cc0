/* Bounded model checking, and its counterpart from any state, k-induction. */
#include "prove/inquiry.h"
#include "prove/methods.h"

enum { MOST_INDUCTION_DEPTH = 12 };

void search_to_depth(Problem *problem, uint32_t bound, uint64_t work, Depth *depth)
{
    Arena *arena = arena_child(problem->arena);
    Inquiry inquiry = inquiry_begin(arena, problem, problem_spent(problem) + work);
    Unrolling *run = unrolling_begin(arena, problem, NULL);
    Term legal_answer =
        term_and(problem->terms, problem->answers, term_not(problem->terms, problem->system.illegal));
    while (depth->slots < bound && inquiry_work_left(&inquiry)) {
        unrolling_step(run, NULL);
        bool answers = depth->answers ||
                       inquiry_ask(&inquiry, unrolling_reaches(run, legal_answer), work / 8) == ANSWER_YES;
        Term question = unrolling_reaches(run, problem->bad);
        Answer answer = inquiry_ask(&inquiry, question, work);
        if (answer == ANSWER_YES)
            depth->bad_run = unrolling_trace(problem->arena, run, question, inquiry.values);
        if (answer != ANSWER_NO)
            break;
        depth->slots++;
        depth->answers = answers;
    }
    arena_destroy(arena);
}

bool prove_by_k_induction(Problem *problem, const Invariant *invariant, uint32_t depth, uint64_t work)
{
    Arena *arena = arena_child(problem->arena);
    Inquiry inquiry = inquiry_begin(arena, problem, problem_spent(problem) + work);
    Unrolling *run = unrolling_begin(arena, problem, invariant->state);
    TermMap start = state_substitution(arena, problem, invariant->state);
    run->alive = term_substitute(problem->terms, &start, invariant->holds);
    Answer answer = ANSWER_YES;
    while (answer == ANSWER_YES && run->slots <= MIN(depth, MOST_INDUCTION_DEPTH)) {
        unrolling_step(run, NULL);
        answer = inquiry_ask(&inquiry, unrolling_reaches(run, problem->bad), work);
    }
    arena_destroy(arena);
    return answer == ANSWER_NO;
}
