/* The task of a command that was given none. */
#pragma once

#include "command/subject.h"
#include "infer/infer.h"

/* Infers an interface, with --cycle-exact added to the options, and says in the call's report what it is. */
const Inferred *infer_and_report(Call *call, const Elaborated *design, InferOptions options);

/* Infers from the golden artifact if that is a design, and else from the submitted design, which is left
 * elaborated. Returns NULL if that design is refused. */
const Task *infer_subject_task(Call *call, Subject *subject, Submission *golden);
