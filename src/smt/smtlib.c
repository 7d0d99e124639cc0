/* SMT-LIB 2.6. Term N is named tN and is a bit-vector, even if it has one bit. */
#include "smt/system.h"

#include "base/diag.h"
#include "smt/walk.h"

static void write_constant(Text *out, const Terms *terms, Term term)
{
    text_puts(out, "#b");
    for (uint32_t bit = term_width(terms, term); bit-- > 0;)
        text_puts(out, bits_get(term_words(terms, term), bit) ? "1" : "0");
}

static void write_expression(Text *out, const Terms *terms, Term term)
{
    const TermNode *node = term_node(terms, term);
    const char *name = node->op < TERM_CONST ? term_op_info[node->op].smtlib : "select";
    switch (node->op) {
    case TERM_CONST: write_constant(out, terms, term); break;
    case TERM_NOT: text_printf(out, "(%s t%u)", name, node->a); break;
    case TERM_UDIV:
    case TERM_UREM:
        text_printf(out, "(ite (= t%u (_ bv0 %u)) t%u (%s t%u t%u))", node->b, node->width, node->b, name,
                    node->a, node->b);
        break;
    case TERM_EQ:
    case TERM_ULT:
    case TERM_SLT: text_printf(out, "(ite (%s t%u t%u) #b1 #b0)", name, node->a, node->b); break;
    case TERM_SELECT: text_printf(out, "(%s (= t%u #b1) t%u t%u)", name, node->a, node->b, node->c); break;
    case TERM_SEXT:
        text_printf(out, "((_ %s %u) t%u)", name, node->width - term_width(terms, node->a), node->a);
        break;
    case TERM_SLICE:
        text_printf(out, "((_ %s %u %u) t%u)", name, node->low + node->width - 1, node->low, node->a);
        break;
    default: text_printf(out, "(%s t%u t%u)", name, node->a, node->b);
    }
}

void question_write_smtlib(Text *out, const Terms *terms, Term question)
{
    TermList cone = term_cone(out->arena, terms, &question, 1);
    bool has_arrays = false;
    VEC_EACH (term, cone)
        has_arrays |= term_is_array(terms, *term);
    text_printf(out, "(set-logic %s)\n", has_arrays ? "QF_ABV" : "QF_BV");
    VEC_EACH (term, cone) {
        const TermNode *node = term_node(terms, *term);
        ENSURE(node->op <= TERM_ARRAY);
        if (node->op == TERM_ARRAY) {
            text_printf(out, "(declare-const t%u (Array (_ BitVec %u) (_ BitVec %u)))\n", *term, node->low,
                        node->width);
        } else if (node->op == TERM_INPUT) {
            text_printf(out, "(declare-const t%u (_ BitVec %u))\n", *term, node->width);
        } else {
            text_printf(out, "(define-fun t%u () (_ BitVec %u) ", *term, node->width);
            write_expression(out, terms, *term);
            text_puts(out, ")\n");
        }
    }
    text_printf(out, "(assert (= t%u #b1))\n(check-sat)\n(exit)\n", question);
}
