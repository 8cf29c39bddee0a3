#include "models/formula/registers.h"

enum { DEEPEST = 32 }; /* the formula's loops, and those that spans add */

typedef struct variable {
    int reads, writes;
    int first, last; /* instructions */
    int shared;      /* its number from 1, once it has one */
    int next;        /* in a list of those that end together */
} variable;

/* `to` comes last, but for a cosine, which is written too. */
#define EACH_OPERAND(operand, it)                                                                  \
    for (hs_operand * all_[] = {&(it)->a, &(it)->b, &(it)->c, &(it)->to, NULL}, **at_ = all_,      \
                      *operand;                                                                    \
         ((operand) = *at_); at_++)

static bool is_written(const hs_instruction *it, const hs_operand *operand)
{
    return operand == &it->to || (it->op == HS_DO_SINCOS && operand == &it->c);
}

static void join_loops(hs_code *code)
{
    int open[DEEPEST] = {0}, depth = 0;
    for (int i = 0; i < code->count; i++) {
        if (code->items[i].op == HS_DO_LOOP) {
            open[depth++] = i;
        } else if (code->items[i].op == HS_DO_END && depth-- > 0) {
            code->items[i].distance = code->items[open[depth]].distance = i - open[depth];
        }
    }
}

/* A value is first written before any loop that carries it, so one backward pass will do. */
bool hs_code_prune(hs_code *code, hamsim_error *err)
{
    HS_AUTO_FREE bool *is_read = hs_alloc(code->values, sizeof *is_read, err);
    HS_AUTO_FREE int *writes = hs_alloc(code->values, sizeof *writes, err);
    if (!is_read || !writes)
        return false;
    for (const hs_instruction *it = code->items; it < code->items + code->count; it++)
        if (it->to.place == HS_IN_VALUES)
            writes[it->to.index]++;
    for (hs_instruction *it = code->items + code->count; it-- > code->items;) {
        if (it->to.place == HS_IN_VALUES && it->op != HS_DO_SINCOS && !is_read[it->to.index] &&
            writes[it->to.index] == 1) {
            it->op = HS_OPCODES;
            continue;
        }
        EACH_OPERAND(operand, it)
        if (operand->place == HS_IN_VALUES && !is_written(it, operand))
            is_read[operand->index] = true;
    }
    int kept = 0;
    for (int i = 0; i < code->count; i++)
        if (code->items[i].op != HS_OPCODES)
            code->items[kept++] = code->items[i];
    code->count = kept;
    join_loops(code);
    return true;
}

/* A value that a loop takes from outside lives to the end of that loop. */
static void find_lives(const hs_code *code, variable *variables)
{
    int open[DEEPEST] = {0}, depth = 0;
    for (int i = 0; i < code->count; i++) {
        hs_instruction *it = &code->items[i];
        depth -= it->op == HS_DO_END;
        if (it->op == HS_DO_LOOP)
            open[depth++] = i;
        EACH_OPERAND(operand, it)
        {
            if (operand->place != HS_IN_VALUES)
                continue;
            variable *v = &variables[operand->index];
            v->first = v->writes ? v->first : i;
            ++*(is_written(it, operand) ? &v->writes : &v->reads);
            int outer = 0;
            while (outer < depth && open[outer] < v->first)
                outer++;
            const int last = outer < depth ? open[outer] + code->items[open[outer]].distance : i;
            v->last = last > v->last ? last : v->last;
        }
    }
}

/* A result that is only copied out is computed where it belongs. */
static void drop_copies(hs_code *code, const variable *variables)
{
    for (hs_instruction *it = code->items; it < code->items + code->count; it++) {
        if (it->op != HS_DO_COPY || it->a.place != HS_IN_VALUES || it->to.place == HS_IN_VALUES)
            continue;
        const variable *v = &variables[it->a.index];
        hs_instruction *source = &code->items[v->first];
        if (v->reads == 1 && v->writes == 1 && source->op != HS_DO_SINCOS) {
            source->to = it->to;
            *it = (hs_instruction){HS_DO_COPY, .to = it->a, .a = source->to}; /* never read */
        }
    }
}

static void share_variables(hs_code *code, variable *variables, int *ending)
{
    int unused = 0, count = 0; /* lists are of numbers from 1 */
    for (int i = 0; i < code->count; i++) {
        EACH_OPERAND(operand, &code->items[i])
        {
            if (operand->place != HS_IN_VALUES)
                continue;
            variable *v = &variables[operand->index];
            if (!v->shared) {
                v->shared = unused ? variables[unused - 1].shared : ++count;
                unused = unused ? variables[unused - 1].next : 0;
                v->next = ending[v->last];
                ending[v->last] = operand->index + 1;
            }
            operand->index = v->shared - 1;
        }
        for (int ended = ending[i], next; ended; ended = next) {
            next = variables[ended - 1].next;
            variables[ended - 1].next = unused;
            unused = ended;
        }
    }
    code->values = count;
}

bool hs_code_allocate(hs_code *code, hamsim_error *err)
{
    HS_AUTO_FREE variable *variables = hs_alloc(2 * (size_t)code->values, sizeof *variables, err);
    HS_AUTO_FREE int *ending = hs_alloc(code->count, sizeof *ending, err);
    if (!variables || !ending)
        return false;
    find_lives(code, variables + code->values);
    drop_copies(code, variables + code->values);
    if (!hs_code_prune(code, err))
        return false;
    find_lives(code, variables);
    share_variables(code, variables, ending);
    return true;
}
