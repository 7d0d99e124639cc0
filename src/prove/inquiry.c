#include "prove/inquiry.h"

Inquiry inquiry_begin(Arena *arena, Problem *problem, uint64_t last_work)
{
    return (Inquiry){problem, solver_create(arena, problem->context, problem->terms),
                     valuation_create(arena, problem->terms), last_work};
}

uint64_t inquiry_work_left(const Inquiry *inquiry)
{
    return inquiry->last_work - MIN(inquiry->last_work, problem_spent(inquiry->problem));
}

Answer inquiry_ask(Inquiry *inquiry, Term question, uint64_t work)
{
    if (question == TERM_FALSE)
        return ANSWER_NO;
    work = MIN(work, inquiry_work_left(inquiry));
    if (!work)
        return ANSWER_UNKNOWN;
    uint64_t before = solver_work(inquiry->solver);
    Answer answer = solver_ask(inquiry->solver, question, work, inquiry->values);
    inquiry->problem->work += solver_work(inquiry->solver) - before;
    return answer;
}
