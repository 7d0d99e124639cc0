/* Reads the types of fields, and lists the scalars inside them. */
#include "task/reader.h"

#include "base/bits.h"

#include <string.h>

/* Keeps every bit position in a row within 32 bits, whatever the limits are set to. */
enum { MOST_BITS = INT32_MAX };

static const ValueType *read_type(const Reader *reader, Cursor at, uint32_t depth);

static uint32_t checked_width(const Reader *reader, Cursor at, uint64_t width)
{
    cursor_within(at, width, &reader->limits->width);
    if (width > MOST_BITS)
        cursor_fail(at, "is wider than %d bits", MOST_BITS);
    return (uint32_t)width;
}

uint32_t reader_width(const Reader *reader, Cursor at)
{
    return checked_width(reader, at, (uint64_t)cursor_number(at, 1, INT64_MAX));
}

static void read_integer(const Reader *reader, Cursor at, ValueType *type)
{
    cursor_keys(at, "width signed", "");
    type->width = reader_width(reader, cursor_get(at, "width"));
    type->is_signed = cursor_boolean(cursor_get(at, "signed"));
}

static void read_enumeration(const Reader *reader, Cursor at, ValueType *type)
{
    Cursor members = cursor_get(at, "members"), tag_map = cursor_get(at, "tag_map");
    uint32_t count = (uint32_t)cursor_length(members);
    if (!count)
        cursor_fail(members, "must not be empty");
    if (cursor_length(tag_map) != count)
        cursor_fail(tag_map, "must have one pair for each of the %u members", count);
    Map seen = {.arena = reader->arena};
    type->tags = (Strings){NEW_ARRAY(reader->arena, const char *, count), count, count};
    CURSOR_EACH (member, members) {
        Cursor pair = cursor_item(tag_map, reader_declare(&seen, member));
        const char *name = cursor_name(member);
        if (cursor_length(pair) != 2 || !same_text(cursor_text(cursor_item(pair, 0)), name))
            cursor_fail(pair, "must be [\"%s\", POSITION], as pairs follow the order of the members", name);
        int64_t tag = cursor_number(cursor_item(pair, 1), 0, count - 1);
        if (type->tags.items[tag])
            cursor_fail(pair, "\"%s\" already has this position", type->tags.items[tag]);
        type->tags.items[tag] = name;
    }
    type->width = MAX(1, bits_needed(count - 1));
}

static void read_array(const Reader *reader, Cursor at, ValueType *type, uint32_t depth)
{
    Cursor cells = cursor_get(at, "cells");
    type->cells = checked_width(reader, cells, (uint64_t)cursor_number(cells, 0, INT64_MAX));
    type->element = read_type(reader, cursor_get(at, "element"), depth + 1);
    type->width = checked_width(reader, at, (uint64_t)type->cells * type->element->width);
}

static void read_record(const Reader *reader, Cursor at, ValueType *type, uint32_t depth)
{
    Cursor fields = cursor_get(at, "fields");
    if (!cursor_length(fields))
        cursor_fail(fields, "must not be empty");
    CURSOR_EACH (field, fields) {
        cursor_keys(field, "name type", "");
        Cursor name = cursor_get(field, "name");
        if (type->members.count && strcmp(VEC_LAST(type->members).name, cursor_name(name)) >= 0)
            cursor_fail(name, "a record's fields must be distinct and in name order");
        RecordMember member = {cursor_name(name), read_type(reader, cursor_get(field, "type"), depth + 1)};
        type->width = checked_width(reader, at, (uint64_t)type->width + member.type->width);
        VEC_PUSH(reader->arena, type->members, member);
    }
}

static const ValueType *read_type(const Reader *reader, Cursor at, uint32_t depth)
{
    cursor_within(at, depth, &reader->limits->nesting);
    cursor_choice(cursor_get(at, "version"), "value-type/1");
    ValueType *type = NEW(reader->arena, ValueType);
    type->kind = cursor_choice(cursor_get(at, "kind"), "integer boolean enumeration array record");
    switch (type->kind) {
    case TYPE_INTEGER:
        cursor_keys(at, "version kind carrier", "");
        read_integer(reader, cursor_get(at, "carrier"), type);
        break;
    case TYPE_BOOLEAN:
        cursor_keys(at, "version kind", "");
        type->width = 1;
        break;
    case TYPE_ENUMERATION:
        cursor_keys(at, "version kind members tag_map", "");
        read_enumeration(reader, at, type);
        break;
    case TYPE_ARRAY:
        cursor_keys(at, "version kind cells element", "");
        read_array(reader, at, type, depth);
        break;
    case TYPE_RECORD:
        cursor_keys(at, "version kind fields", "");
        read_record(reader, at, type, depth);
        break;
    }
    return type;
}

const ValueType *read_field_type(const Reader *reader, Cursor at)
{
    if (!cursor_get(at, "version").value && !cursor_get(at, "kind").value) {
        ValueType *type = NEW(reader->arena, ValueType);
        read_integer(reader, at, type);
        return type;
    }
    const ValueType *type = read_type(reader, at, 1);
    if (!type->width)
        cursor_fail(at, "has no bits, so it cannot be a port");
    return type;
}

static void add_leaves(Arena *arena, Endpoint *endpoint, Leaf part)
{
    const ValueType *type = part.type;
    if (!type->width)
        return;
    if (type->kind == TYPE_ARRAY) {
        for (uint32_t cell = 0; cell < type->cells; cell++)
            add_leaves(arena, endpoint,
                       (Leaf){part.field, part.bit + cell * type->element->width, type->element});
    } else if (type->kind == TYPE_RECORD) {
        VEC_EACH (member, type->members) {
            add_leaves(arena, endpoint, (Leaf){part.field, part.bit, member->type});
            part.bit += member->type->width;
        }
    } else {
        VEC_PUSH(arena, endpoint->leaves, part);
    }
}

void list_leaves(const Reader *reader, Cursor at, Endpoint *endpoint)
{
    for (uint32_t i = 0; i < endpoint->fields.count; i++) {
        Field *field = &endpoint->fields.items[i];
        field->word = endpoint->row_words;
        endpoint->row_words += bits_words(field->width);
        if (endpoint->row_words > MOST_BITS / 64)
            cursor_fail(at, "together are wider than %d bits", MOST_BITS);
        add_leaves(reader->arena, endpoint, (Leaf){i, 64 * field->word, field->type});
        cursor_within(at, endpoint->leaves.count, &reader->limits->width);
    }
}
