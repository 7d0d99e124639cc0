/* Resolves the names in a process to the nets and routines of its instance. */
#include "rtl/netlist.h"

#include <stdlib.h>
#include <string.h>

/* Dotted names keep the spelling that Verilator uses in C++. */
static char *decode_name(Arena *arena, const char *name)
{
    static const struct {
        const char *code;
        char symbol;
    } codes[] = {{"__BRA__", '['}, {"__KET__", ']'}, {"__DOT__", '.'}, {"__Viftop", 0}};
    char *plain = arena_strdup(arena, name), *to = plain;
    while (*name) {
        char symbol = *name;
        size_t length = 1;
        for (size_t i = 0; i < COUNT_OF(codes) && symbol == '_'; i++)
            if (starts_with(name, codes[i].code)) {
                symbol = codes[i].symbol;
                length = strlen(codes[i].code);
            }
        if (starts_with(name, "__0") && name[3] && name[4]) {
            symbol = (char)strtoul((char[]){name[3], name[4], 0}, NULL, 16);
            length = strlen("__0XX");
        }
        if (symbol)
            *to++ = symbol;
        name += length;
    }
    *to = '\0';
    return plain;
}

/* The first part of a name is looked for upward, and may be the name of an enclosing module (IEEE 1800 23.8).
 */
static Scope *find_upward(Scope *scope, const char *name)
{
    for (; scope; scope = scope->parent) {
        Scope *child = map_get(&scope->children, name);
        if (child)
            return child;
        if (scope == scope->instance && node_is(scope->module, "origName", name))
            return scope;
    }
    return NULL;
}

Scope *scope_follow(Arena *arena, Scope *scope, const char *dotted)
{
    char *rest = decode_name(arena, dotted);
    const char *first = strsep(&rest, ".");
    if (same_text(first, "$root") && rest)
        first = strsep(&rest, ".");
    scope = find_upward(scope, first);
    while (scope && rest) {
        Scope *child = map_get(&scope->children, strsep(&rest, "."));
        if (!child)
            break;
        scope = child;
    }
    return scope;
}

/* The scope that holds `member`: `scope`'s own instance, or a package. */
static Scope *home_of(const Netlist *netlist, Scope *scope, const Node *member)
{
    if (member->module == scope->instance->module)
        return scope;
    const uint64_t *package = map_find(&netlist->packages, (const void *)&member->module, sizeof(void *));
    if (!package)
        node_unsupported(member, "a name that is used outside its module or package");
    return (Scope *)(uintptr_t)*package;
}

Net *netlist_variable(Netlist *netlist, Scope *scope, const Node *variable)
{
    if (variable->kind != NODE_VAR)
        node_unsupported(variable, NULL);
    scope = home_of(netlist, scope, variable);
    Net **place = &scope->instance->nets[variable->number];
    if (*place)
        return *place;
    Net *net = *place = NEW(netlist->arena, Net);
    *net = (Net){netlist->nets.count, variable, scope->path, variable->type, .scope = scope};
    if (node_flag(variable, "isParam") || node_is(variable, "varType", "MODULETEMP"))
        net->constant = node_find(variable, "valuep");
    VEC_PUSH(netlist->arena, netlist->nets, net);
    return net;
}

/* A name that does not start at an instance or a generate block starts at a named block of this module. */
static Scope *dotted_scope(const Netlist *netlist, Scope *scope, const Node *reference)
{
    const char *dotted = node_text(reference, "dotted");
    Scope *found = *dotted ? scope_follow(netlist->arena, scope, dotted) : NULL;
    return found ? found : scope;
}

/* Verilator may link a dotted name to another instance's copy of a parameterized module, so the name decides.
 */
static const Node *relink(const Scope *scope, const Node *member)
{
    if (member->module == scope->instance->module)
        return member;
    const Node *named = member->module && member->module->kind != NODE_PACKAGE
                            ? map_get(&scope->variables, member->name)
                            : NULL;
    return named ? named : member;
}

Net *netlist_reference(Netlist *netlist, Scope *scope, const Node *reference)
{
    const Node *variable = node_child(reference, "varp");
    if (reference->kind == NODE_VARXREF) {
        scope = dotted_scope(netlist, scope, reference);
        variable = relink(scope, variable);
    }
    return netlist_variable(netlist, scope, variable);
}

Scope *netlist_callee(Netlist *netlist, Scope *scope, const Node *call, const Node **routine)
{
    scope = dotted_scope(netlist, scope, call);
    *routine = relink(scope, node_child(call, "taskp"));
    return home_of(netlist, scope, *routine);
}

Net *netlist_trace(Netlist *netlist, Scope *scope, const Node *expression, bool *is_inverted)
{
    enum { MAX_COPIES = 100 }; /* a ring of them has no source */
    *is_inverted = false;
    for (; expression->kind == NODE_NOT; expression = node_child(expression, "lhsp"))
        *is_inverted = !*is_inverted;
    if (!node_is_reference(expression))
        return NULL;
    Net *net = netlist_reference(netlist, scope, expression);
    for (unsigned i = 0; net->copy_of && i < MAX_COPIES; i++, net = net->copy_of)
        *is_inverted ^= net->is_inverted;
    return net;
}
