/* Reads Verilator's JSON in place, straight into nodes. A general JSON library would spend more on its tables
 * than we spend on lowering. */
#include "rtl/tree.h"

#include "base/map.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Arena *arena;
    char *at;
    const Source *const *sources;
    size_t source_count;
    Map kinds, addresses;
    RtlTree *tree;
    Node *module;
    VEC(NodeField) fields; /* of the nodes that are still open */
} Reader;

#define AS_NAME(name) [NODE_##name] = #name,
static const char *const kind_names[] = {NODE_KINDS(AS_NAME)};
#undef AS_NAME

static _Noreturn void malformed(void)
{
    bail(DIAG_UNSUPPORTED, NO_SPAN, "this Verilator writes a tree that cannot be read");
}

static bool accept(Reader *reader, char symbol)
{
    while (*reader->at == ' ' || *reader->at == '\n')
        reader->at++;
    if (*reader->at != symbol)
        return false;
    reader->at++;
    return true;
}

static void expect(Reader *reader, char symbol)
{
    if (!accept(reader, symbol))
        malformed();
}

/* Verilator escapes only single bytes. `*from` is at the letter after the backslash. */
static char read_escape(char **from)
{
    static const char letters[] = "bfnrt", meanings[] = "\b\f\n\r\t";
    char letter = *(*from)++;
    if (!letter)
        malformed();
    const char *known = strchr(letters, letter);
    if (known)
        return meanings[known - letters];
    if (letter != 'u' || strspn(*from, "0123456789abcdefABCDEF") < 4)
        return letter;
    char low_digits[3] = {(*from)[2], (*from)[3], 0};
    *from += 4;
    return (char)strtoul(low_digits, NULL, 16);
}

/* After the opening quote. */
static char *read_string(Reader *reader)
{
    char *start = reader->at, *from = start, *to = start;
    for (char symbol; (symbol = *from++) != '"';) {
        if (!symbol)
            malformed();
        if (symbol == '\\')
            symbol = read_escape(&from);
        *to++ = symbol;
    }
    *to = '\0';
    reader->at = from;
    return start;
}

static const char *read_scalar(Reader *reader)
{
    if (accept(reader, '"'))
        return read_string(reader);
    const char *start = reader->at;
    size_t length = strcspn(start, ",}");
    reader->at += length;
    return starts_with(start, "true") ? "true" : arena_strndup(reader->arena, start, length);
}

size_t tree_file_number(const char *letters)
{
    size_t number = 0;
    while (*letters >= 'a' && *letters <= 'z')
        number = number * 26 + (size_t)(*letters++ - 'a');
    return number;
}

/* "e,12:3,12:9" */
static Span read_position(const Reader *reader, const char *text)
{
    size_t file = tree_file_number(text);
    const char *comma = strchr(text, ',');
    if (!comma || file >= reader->source_count || !reader->sources[file])
        return NO_SPAN;
    char *end;
    Span at = {reader->sources[file], (uint32_t)strtoul(comma + 1, &end, 10), 0};
    if (*end == ':')
        at.column = (uint32_t)strtoul(end + 1, NULL, 10);
    return at;
}

static void set_kind(Reader *reader, Node *node, const char *name)
{
    const uint64_t *kind = map_find(&reader->kinds, name, strlen(name));
    node->kind = kind ? (NodeKind)*kind : NODE_OTHER;
    node->kind_name = name;
    switch (node->kind) {
    case NODE_MODULE:
    case NODE_PRIMITIVE:
    case NODE_IFACE:
    case NODE_PACKAGE: reader->module = node; break;
    case NODE_VAR:
        if (!reader->module)
            malformed();
        node->number = reader->module->number++;
        break;
    case NODE_FUNCREF:
    case NODE_TASKREF:
    case NODE_ASSIGN: node->has_effects = true; break;
    default: break;
    }
    node->module = reader->module;
}

static void read_attribute(Reader *reader, Node *node, const char *key)
{
    const char *text = read_scalar(reader);
    if (!strcmp(key, "type") && !*node->kind_name)
        set_kind(reader, node, text);
    else if (!strcmp(key, "name"))
        node->name = text;
    else if (!strcmp(key, "addr"))
        map_put(&reader->addresses, text, node);
    else if (!strcmp(key, "loc"))
        node->at = read_position(reader, text);
    else if (*text && strcmp(text, "UNLINKED") != 0)
        VEC_PUSH(reader->arena, reader->fields, (NodeField){key, text, NULL});
}

static Node *read_node(Reader *reader, unsigned depth);

/* After the opening bracket. */
static void read_list(Reader *reader, Node *parent, const char *key, unsigned depth)
{
    if (accept(reader, ']'))
        return;
    Node *first = NULL, *last = NULL;
    do {
        Node *node = read_node(reader, depth + 1);
        parent->size += node->size;
        parent->has_effects |= node->has_effects;
        if (last)
            last->next = node;
        else
            first = node;
        last = node;
    } while (accept(reader, ','));
    expect(reader, ']');
    VEC_PUSH(reader->arena, reader->fields, (NodeField){key, NULL, first});
}

static Node *read_node(Reader *reader, unsigned depth)
{
    if (depth > TREE_DEPTH)
        bail(DIAG_UNSUPPORTED, VEC_LAST(reader->tree->nodes)->at, "code nested over %d deep", TREE_DEPTH);
    Node *node = NEW(reader->arena, Node);
    node->kind_name = node->name = "";
    node->size = 1;
    VEC_PUSH(reader->arena, reader->tree->nodes, node);
    uint32_t first_field = reader->fields.count;
    expect(reader, '{');
    do {
        expect(reader, '"');
        const char *key = read_string(reader);
        expect(reader, ':');
        if (accept(reader, '['))
            read_list(reader, node, key, depth);
        else
            read_attribute(reader, node, key);
    } while (accept(reader, ','));
    expect(reader, '}');
    node->field_count = reader->fields.count - first_field;
    if (node->field_count)
        node->fields = arena_copy(reader->arena, reader->fields.items + first_field, node->field_count,
                                  sizeof(NodeField));
    reader->fields.count = first_field;
    return node;
}

/* An array literal gives the indices of its six lowest items, as " [3]=(AB) [4]=(BB)". */
static void number_items(const Reader *reader, const Node *array)
{
    const char *text = node_text(array, "initList");
    while ((text = strchr(text, '['))) {
        char *end;
        uint32_t index = (uint32_t)strtoul(text + 1, &end, 10);
        if (!starts_with(end, "]="))
            malformed();
        text = end + 2;
        Node *item = map_get(&reader->addresses, arena_strndup(reader->arena, text, strcspn(text, " ")));
        if (!item || item->kind != NODE_INITITEM)
            malformed();
        item->number = index + 1;
    }
}

/* Only these fields may name a node elsewhere, so that following any other always leads down the tree. */
static bool is_link(const NodeField *field)
{
    static const char *const keys[] = {"dtypep", "varp", "declp",   "refDTypep",
                                       "taskp",  "modp", "modVarp", "blockp"};
    if (!field->text || field->text[0] != '(')
        return false;
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (!strcmp(field->key, keys[i]))
            return true;
    return false;
}

static void link_addresses(const Reader *reader)
{
    VEC_EACH (entry, reader->tree->nodes) {
        Node *node = *entry;
        for (NodeField *field = node->fields; field && field < node->fields + node->field_count; field++)
            if (is_link(field))
                field->node = map_get(&reader->addresses, field->text);
        if (node->kind == NODE_INITARRAY)
            number_items(reader, node);
    }
}

RtlTree *tree_read(Arena *arena, char *json, const Source *const *sources, size_t source_count)
{
    Reader reader = {.arena = arena,
                     .sources = sources,
                     .source_count = source_count,
                     .kinds = {.arena = arena},
                     .addresses = {.arena = arena},
                     .tree = NEW(arena, RtlTree)};
    reader.at = json;
    for (size_t kind = NODE_OTHER + 1; kind < NODE_KIND_COUNT; kind++)
        *map_slot(&reader.kinds, kind_names[kind], strlen(kind_names[kind])) = kind;
    reader.tree->root = read_node(&reader, 0);
    if (reader.tree->root->kind != NODE_NETLIST)
        malformed();
    link_addresses(&reader);
    tree_resolve_types(arena, reader.tree);
    return reader.tree;
}

/* Keys are short and mostly differ at once, so this is quicker than a call to strcmp. */
static bool same_key(const char *a, const char *b)
{
    while (*a && *a == *b) {
        a++;
        b++;
    }
    return *a == *b;
}

static const NodeField *find_field(const Node *node, const char *key)
{
    for (uint32_t i = 0; i < node->field_count; i++)
        if (same_key(node->fields[i].key, key))
            return &node->fields[i];
    return NULL;
}

const Node *node_find(const Node *node, const char *key)
{
    const NodeField *field = find_field(node, key);
    return field ? field->node : NULL;
}

const Node *node_child(const Node *node, const char *key)
{
    const Node *child = node_find(node, key);
    if (!child)
        bail(DIAG_UNSUPPORTED, node->at, "Verilator's %s without its %s", node->kind_name, key);
    return child;
}

const char *node_text(const Node *node, const char *key)
{
    const NodeField *field = find_field(node, key);
    return field && field->text ? field->text : "";
}

bool node_is(const Node *node, const char *key, const char *text)
{
    return !strcmp(node_text(node, key), text);
}

bool node_flag(const Node *node, const char *key)
{
    return node_is(node, key, "true");
}

void node_walk(const Node *node, bool (*visit)(void *context, const Node *node), void *context)
{
    if (!visit(context, node))
        return;
    for (uint32_t i = 0; i < node->field_count; i++)
        if (!node->fields[i].text)
            NODE_EACH (child, node->fields[i].node)
                node_walk(child, visit, context);
}

void node_unsupported(const Node *node, const char *what)
{
    if (what)
        bail(DIAG_UNSUPPORTED, node->at, "%s", what);
    bail(DIAG_UNSUPPORTED, node->at, "the construct that Verilator calls %s", node->kind_name);
}
