/* The vector interpreter's instructions. */
#pragma once

#include "engine/state.h"

/* Kernels: the id, the function, whether it takes a constant, and the least size of lane that it exists for;
 * 0 is a lane mask. In one whose id ends in _K, the operand `b` (or `a` if it is the only one) is the
 * constant. */
#define ROW_KERNELS(X)                         \
    X(AND, and_rows, false, 0)                 \
    X(AND_K, and_rows, true, 0)                \
    X(OR, or_rows, false, 0)                   \
    X(OR_K, or_rows, true, 0)                  \
    X(XOR, xor_rows, false, 0)                 \
    X(XOR_K, xor_rows, true, 0)                \
    X(ADD, add_rows, false, 1)                 \
    X(ADD_K, add_rows, true, 1)                \
    X(SUB, subtract_rows, false, 1)            \
    X(MUL, multiply_rows, false, 2)            \
    X(MUL_K, multiply_rows, true, 2)           \
    X(MUL_HALVES, multiply_halves, false, 8)   \
    X(MUL_HALVES_K, multiply_halves, true, 8)  \
    X(MUL_HIGH, multiply_high, false, 8)       \
    X(DIV, divide_rows, false, 4)              \
    X(REM, remainder_rows, false, 4)           \
    X(SHL, shift_left, false, 4)               \
    X(SHR, shift_right, false, 4)              \
    X(SLICE, slice_row, false, 1)              \
    X(BIT, test_bit, false, 1)                 \
    X(JOIN, join_rows, false, 1)               \
    X(JOIN_K, join_rows, true, 1)              \
    X(SEXT, extend_sign, false, 1)             \
    X(EQ, compare_equal, false, 1)             \
    X(EQ_K, compare_equal, true, 1)            \
    X(ULT, compare_below, false, 1)            \
    X(ULT_K, compare_below, true, 1)           \
    X(SLT, compare_less, false, 1)             \
    X(SLT_K, compare_less, true, 1)            \
    X(SELECT, select_rows, false, 0)           \
    X(SELECT_K, select_rows, true, 0)          \
    X(SELECT_UNLESS_K, select_unless, true, 0) \
    X(POPCOUNT, count_ones, false, 1)          \
    X(BITLEN, count_length, false, 1)          \
    X(MOVE, move_row, false, 0)                \
    X(MOVE_K, move_row, true, 0)               \
    X(FROM_MASK, from_mask, false, 1)          \
    X(FROM_1, from_1_byte, false, 1)           \
    X(FROM_2, from_2_bytes, false, 1)          \
    X(FROM_4, from_4_bytes, false, 1)          \
    X(FROM_8, from_8_bytes, false, 1)          \
    X(STORE, store_row, false, 0)              \
    X(STORE_K, store_row, true, 0)             \
    X(STORE_IF, store_row_if, false, 0)        \
    X(STORE_IF_K, store_row_if, true, 0)       \
    X(MARK, mark_row, false, 0)                \
    X(MARK_K, mark_row, true, 0)               \
    X(READ_DENSE, read_dense, false, 1)        \
    X(READ_PAGED, read_paged, false, 1)        \
    X(READ_ROM, read_rom, false, 1)            \
    X(READ_TAPE, read_tape, false, 1)          \
    X(WRITE_DENSE, write_dense, false, 1)      \
    X(WRITE_PAGED, write_paged, false, 1)      \
    X(FILL, fill_object, false, 1)             \
    X(COPY, copy_object, false, 1)

/* Steps that change the mask or leave the interpreter. `a` is a condition, `b` the place of a saved mask, and
 * `to` the step to go on at if no lane is left. */
#define CONTROL_STEPS(X)                                                  \
    X(IF)     /* sets aside the lanes where `a` is 0 */                   \
    X(ELSE)   /* swaps the lanes that run with those set aside */         \
    X(OPEN)   /* sets aside no lanes yet */                               \
    X(EXIT)   /* adds the lanes where `a` is 1 to those set aside */      \
    X(END)    /* takes back the lanes set aside */                        \
    X(REPEAT) /* goes to `to` if any lane is left */                      \
    X(FAIL)   /* at goal `c` */                                           \
    X(CALL)   /* saves the next step's number in `b`, and goes to `to` */ \
    X(RESUME) /* after a call */                                          \
    X(RETURN) /* to the step saved in `b` */                              \
    X(HOST)   /* host call `c` */                                         \
    X(BIG)    /* operation `bits` on object `c` */                        \
    X(HALT)

/* A kernel's code is its id plus the rank of its size. */
enum { SIZE_RANKS = 5 };

#define AS_CONTROL(id) STEP_##id,
#define AS_KERNEL(id, function, constant, least) \
    KERNEL_##id, KERNEL_##id##_END = KERNEL_##id + SIZE_RANKS - 1,
typedef enum { CONTROL_STEPS(AS_CONTROL) ROW_KERNELS(AS_KERNEL) STEP_CODES } StepCode;
#undef AS_CONTROL
#undef AS_KERNEL

#define SIZE_RANK(size) ((size) == 8 ? 4 : (size) == 4 ? 3 : (size))

/* Rows are named by their offsets from the Engine. Constants are repeated to fill 64 bits. */
typedef struct {
    uint16_t code;
    uint8_t bits; /* a shift, or the size of an index */
    int8_t flip;  /* -1 if the lane mask `a` is to be negated, else 0 */
    uint32_t to, a, b;
    union {
        uint64_t keep; /* the bits of the result that count, or a sign bit */
        struct {
            uint32_t c, word;
        };
    };
    union {
        uint64_t constant;
        struct { /* control: the cost of the steps up to the next control step, here and for one lane alone */
            uint32_t ticks, ticks_alone;
        };
    };
} Step;

/* Each runs from step `first` to a HALT, and returns the lanes that have not failed. */
typedef uint64_t RunSteps(Engine *engine, const Step *steps, uint32_t first, uint64_t mask);
RunSteps run_steps_portable, run_steps_avx2, run_steps_avx512;
