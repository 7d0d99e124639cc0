/* What a design may not use, as words of its text and as nodes of its tree. */
#include "rtl/screen.h"

#include "rtl/lexeme.h"

#include <string.h>

#define RUNS_COMMAND "runs a command"
#define EMBEDS_C "embeds C++"
#define CALLS_C "calls C"
#define USES_FILES "uses a file"
#define ENDS_RUN "ends the simulation"
#define SILENCES "can switch checks off"

/* A final '*' stands for any ending. */
typedef struct {
    const char *pattern, *reason;
} Ban;

static const Ban banned_words[] = {
    {"$system", RUNS_COMMAND},     {"$c", EMBEDS_C},           {"$cpure", EMBEDS_C},
    {"`systemc_*", EMBEDS_C},      {"$exit", ENDS_RUN},        {"$fopen", USES_FILES},
    {"$fclose", USES_FILES},       {"$fdisplay*", USES_FILES}, {"$fwrite*", USES_FILES},
    {"$fstrobe*", USES_FILES},     {"$fmonitor*", USES_FILES}, {"$fget*", USES_FILES},
    {"$fread", USES_FILES},        {"$fscanf", USES_FILES},    {"$fseek", USES_FILES},
    {"$ftell", USES_FILES},        {"$feof", USES_FILES},      {"$ferror", USES_FILES},
    {"$fflush", USES_FILES},       {"$frewind", USES_FILES},   {"$rewind", USES_FILES},
    {"$ungetc", USES_FILES},       {"$writemem*", USES_FILES}, {"$dump*", USES_FILES},
    {"$sdf_annotate", USES_FILES}, {"$assert*", SILENCES},     {"`verilator_config", SILENCES},
};

static const Ban banned_nodes[] = {
    {"SYSTEMT", RUNS_COMMAND}, {"SYSTEMF", RUNS_COMMAND}, {"CSTMTUSER", EMBEDS_C},
    {"CEXPRUSER", EMBEDS_C},   {"UC*", EMBEDS_C},         {"SYSTEMCSECTION", EMBEDS_C},
    {"DPIEXPORT", CALLS_C},    {"FOPEN*", USES_FILES},    {"FCLOSE", USES_FILES},
    {"FGET*", USES_FILES},     {"FREAD", USES_FILES},     {"FSCANF", USES_FILES},
    {"WRITEMEM", USES_FILES},  {"DUMPCTL", USES_FILES},   {"FINISHFORK", ENDS_RUN},
};

static const char *find_ban(const Ban *bans, size_t count, const char *word, size_t length)
{
    for (const Ban *ban = bans; ban < bans + count; ban++) {
        size_t fixed = strcspn(ban->pattern, "*");
        if ((ban->pattern[fixed] ? length >= fixed : length == fixed) && !memcmp(word, ban->pattern, fixed))
            return ban->reason;
    }
    return NULL;
}

static const char *why_banned(Lexeme token)
{
    if (token.kind == LEXEME_STRING)
        return NULL;
    if (lexeme_is(token, "import") || lexeme_is(token, "export"))
        return lexeme_starts_with(lexeme_after(token), "\"DPI") ? CALLS_C : NULL;
    if (*token.start != '$' && *token.start != '`')
        return NULL;
    if (lexeme_starts_with(token, "$c") && token.start[2] >= '0' && token.start[2] <= '9')
        return EMBEDS_C;
    return find_ban(banned_words, COUNT_OF(banned_words), token.start, (size_t)(token.end - token.start));
}

/* The preprocessed text has no positions, so this points at the first such word in the files. */
static _Noreturn void refuse_word(const Stage *stage, Lexeme banned, const char *reason)
{
    const char *word = arena_strndup(stage->arena, banned.start, (size_t)(banned.end - banned.start));
    Span at = {stage->files.items[0].source, 0, 0};
    VEC_EACH (file, stage->files)
        for (Lexeme token = lexeme_at(file->source->text); token.kind != LEXEME_END;
             token = lexeme_after(token))
            if (!at.line && lexeme_is(token, word) && (why_banned(token) || *word == '$'))
                at = lexeme_span(file->source, token);
    bail(DIAG_FORBIDDEN, at, "%s%s %s, which a submission may not do",
         *word == '$' || *word == '`' ? "" : "a DPI ", word, reason);
}

static bool is_message(Lexeme token)
{
    return lexeme_is(token, "$error") || lexeme_is(token, "$fatal") || lexeme_is(token, "$display") ||
           lexeme_is(token, "$warning");
}

void screen_text(const Stage *stage, const char *preprocessed)
{
    /* Libraries check their parameters with a message and then $finish. The tree shows whether that can run.
     */
    const char *excused = NULL, *message_end = preprocessed;
    for (Lexeme token = lexeme_at(preprocessed); token.kind != LEXEME_END; token = lexeme_after(token)) {
        const char *reason = why_banned(token);
        if (reason)
            refuse_word(stage, token, reason);
        if (lexeme_is(token, "$finish") && token.start != excused)
            refuse_word(stage, token, ENDS_RUN);
        if (is_message(token) && token.start >= message_end) {
            Lexeme end = lexeme_skip_group(lexeme_after(token));
            message_end = end.start;
            excused = lexeme_after(end).start;
        }
        if (lexeme_starts_with(token, "\"" MISSING_PREFIX)) {
            size_t length = (size_t)(token.end - token.start) - 2;
            const Diag *refusal =
                map_get(&stage->refusals, arena_strndup(stage->arena, token.start + 1, length));
            if (refusal && refusal->kind == DIAG_FORBIDDEN)
                bail_with(refusal);
        }
    }
}

static void screen_memory_file(Stage *stage, const Node *node)
{
    const char *name = literal_string(stage->arena, node_child(node, "filenamep"));
    if (!name)
        bail(DIAG_FORBIDDEN, node->at, "$readmem needs a constant file name");
    stage_add_named(stage, name, node->at);
}

void screen_tree(Stage *stage, const RtlTree *tree)
{
    const Node *previous = tree->root;
    VEC_EACH (entry, tree->nodes) {
        const Node *node = *entry;
        const char *reason = NULL;
        if (node->kind == NODE_OTHER)
            reason = find_ban(banned_nodes, COUNT_OF(banned_nodes), node->kind_name, strlen(node->kind_name));
        else if (node->kind == NODE_FUNC || node->kind == NODE_TASK)
            reason = node_flag(node, "dpiImport") || node_flag(node, "dpiExport") ? CALLS_C : NULL;
        else if (node->kind == NODE_DISPLAY)
            reason = node_find(node, "filep") ? USES_FILES : NULL;
        /* A node of Verilator's own std package has no position. */
        if (reason && (node->at.source || !node->module || !same_text(node->module->name, "std")))
            bail(DIAG_FORBIDDEN, node->at, "this %s, which a submission may not do", reason);
        if (node->kind == NODE_FINISH && !(previous->kind == NODE_STOP && previous->next == node))
            bail(DIAG_FORBIDDEN, node->at, "$finish " ENDS_RUN ", which a submission may not do");
        if (node->kind == NODE_READMEM)
            screen_memory_file(stage, node);
        if (node->kind == NODE_CELL && node_child(node, "modp")->kind == NODE_NOTFOUNDMODULE)
            bail(DIAG_COMPILE, node->at, "cannot find the module '%s'", node_child(node, "modp")->name);
        previous = node;
    }
}
