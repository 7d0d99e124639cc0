/* Pages are kept when a run ends, so emptying an array costs nothing and later runs do not allocate. */
#include "engine/pages.h"

#include <stdlib.h>
#include <string.h>

/* A page has about 2^PAGE_BITS bytes: few, because a memory's addresses may be scattered at random. */
enum { PAGE_BITS = 7, FIRST_TABLE = 8 };

unsigned pages_shift(const Object *object)
{
    unsigned element_bits = bits_needed(object->stride * bytes_for(object->width) - 1);
    return element_bits < PAGE_BITS ? PAGE_BITS - element_bits : 1;
}

static size_t page_words(const Object *object)
{
    return (size_t)object->stride << pages_shift(object);
}

static Page *find_place(const Pages *pages, uint64_t number)
{
    uint64_t step = (number * UINT64_C(0x9E3779B97F4A7C15)) >> 32 | 1;
    for (uint64_t at = number;; at += step) {
        Page *place = &pages->table[at & pages->mask];
        if (place->number == number || place->number == NO_PAGE)
            return place;
    }
}

static void rebuild_table(Pages *pages, uint64_t size)
{
    pages->mask = size - 1;
    memset(pages->table, UINT8_MAX, size * sizeof(Page));
    for (uint32_t i = 0; i < pages->used; i++)
        *find_place(pages, pages->pages.items[i].number) = pages->pages.items[i];
}

static void resize_table(Pages *pages, Arena *arena, uint64_t size)
{
    if (size > pages->table_capacity) {
        pages->table = NEW_ARRAY(arena, Page, size);
        pages->table_capacity = size;
    }
    rebuild_table(pages, size);
}

static void drop_pages(Pages *pages, const uint64_t *initial)
{
    pages->initial = initial;
    if (pages->used) {
        pages->used = 0;
        rebuild_table(pages, FIRST_TABLE);
    }
}

void pages_reset(Pages *pages, Arena *arena, const Object *object)
{
    if (!pages->rest) {
        resize_table(pages, arena, FIRST_TABLE);
        pages->rest = NEW_ARRAY(arena, uint64_t, object->stride);
    }
    memset(pages->rest, 0, object->stride * sizeof *pages->rest);
    drop_pages(pages, object->initial);
}

void pages_fill(Pages *pages, uint32_t word, uint64_t value)
{
    drop_pages(pages, NULL);
    pages->rest[word] = value;
}

/* Its data is left as it was. */
static uint8_t *add_page(Pages *pages, Arena *arena, const Object *object, uint64_t number)
{
    if (pages->used > pages->mask / 2)
        resize_table(pages, arena, 4 * (pages->mask + 1));
    if (pages->used == pages->pages.count)
        VEC_PUSH(arena, pages->pages,
                 (Page){.data = arena_alloc(arena, page_words(object), bytes_for(object->width))});
    Page *page = &pages->pages.items[pages->used++];
    page->number = number;
    *find_place(pages, number) = *page;
    return page->data;
}

static uint64_t absent_word(const Pages *pages, const Object *object, uint64_t index, uint32_t word)
{
    return pages->initial && index <= object->last_index ? pages->initial[index * object->stride + word]
                                                         : pages->rest[word];
}

static uint8_t *word_in_page(uint8_t *data, const Object *object, uint64_t index, uint32_t word)
{
    return data +
           ((index & bits_mask(pages_shift(object))) * object->stride + word) * bytes_for(object->width);
}

/* Gives a new page what it held while it was absent. Equal elements are copied in runs that double. */
static void fill_page(const Pages *pages, const Object *object, uint8_t *data, uint64_t first)
{
    unsigned size = bytes_for(object->width);
    uint64_t distinct = pages->initial ? UINT64_C(1) << pages_shift(object) : 1;
    size_t filled = 0;
    for (uint64_t i = 0; i < distinct; i++)
        for (uint32_t k = 0; k < object->stride; k++, filled += size)
            store_word(data + filled, size, absent_word(pages, object, first + i, k));
    for (size_t all = page_words(object) * size; filled < all; filled *= 2)
        memcpy(data + filled, data, filled);
}

uint64_t pages_read(const Pages *pages, const Object *object, uint64_t index, uint32_t word)
{
    const Page *page = find_place(pages, index >> pages_shift(object));
    if (page->number == NO_PAGE)
        return absent_word(pages, object, index, word);
    return load_word(word_in_page(page->data, object, index, word), bytes_for(object->width));
}

void pages_write(Pages *pages, Arena *arena, const Object *object, uint64_t index, uint32_t word,
                 uint64_t value)
{
    unsigned shift = pages_shift(object);
    const Page *page = find_place(pages, index >> shift);
    uint8_t *data = page->data;
    if (page->number == NO_PAGE) {
        if (value == absent_word(pages, object, index, word))
            return;
        data = add_page(pages, arena, object, index >> shift);
        fill_page(pages, object, data, index >> shift << shift);
    }
    store_word(word_in_page(data, object, index, word), bytes_for(object->width), value);
}

void pages_copy(Pages *to, Arena *arena, const Object *object, const Pages *from)
{
    drop_pages(to, from->initial);
    memcpy(to->rest, from->rest, object->stride * sizeof *to->rest);
    for (uint32_t i = 0; i < from->used; i++) {
        Page page = from->pages.items[i];
        memcpy(add_page(to, arena, object, page.number), page.data,
               page_words(object) * bytes_for(object->width));
    }
}

static int by_number(const void *first, const void *second)
{
    uint64_t a = ((const Page *)first)->number, b = ((const Page *)second)->number;
    return (a > b) - (a < b);
}

void pages_sort(Pages *pages)
{
    if (pages->used)
        qsort(pages->pages.items, pages->used, sizeof(Page), by_number);
}
