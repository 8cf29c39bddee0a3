#include "integrators/catalogue/digits.h"
#include "integrators/methods/near_integrable.h"
#include "integrators/methods/tableau.h"
#include "tools/cli/method_report.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct page {
    const hs_method *method;
    const hs_profile *profile;
    int digits;
} page;

static hs_coefficient coefficient(const page *out, hs_quad x)
{
    /* A rounded entry is shown as it is run, and not as the fraction that it may stand for. */
    const hs_method *method = out->method;
    return hs_coefficient_text(x, method->rounding.digits ? HS_DOUBLE_PRECISION : method->precision,
                               out->digits);
}

static int widen(const page *out, int width, hs_quad x)
{
    const int length = (int)strlen(coefficient(out, x).text);
    return length > width ? length : width;
}

static void print_row(const page *out, const hs_quad *row, const int *widths)
{
    for (int j = 0; j < out->method->p.s; j++)
        printf("  %*s", widths[j], coefficient(out, row[j]).text);
    putchar('\n');
}

static void print_dashes(int count)
{
    while (count-- > 0)
        putchar('-');
}

static void print_tableau(const page *out, int half)
{
    const hs_tableau *t = hs_method_half(out->method, half);
    hs_quad c[HS_MAX_STAGES];
    hs_method_nodes(out->method, half, c);
    int node_width = 0, total = 0, widths[HS_MAX_STAGES] = {0};
    for (int j = 0; j < t->s; j++) {
        node_width = widen(out, node_width, c[j]);
        widths[j] = widen(out, 0, t->b[j]);
        for (int i = 0; i < t->s; i++)
            widths[j] = widen(out, widths[j], t->A[i][j]);
        total += widths[j] + 2;
    }
    for (int i = 0; i < t->s; i++) {
        printf("  %*s |", node_width, coefficient(out, c[i]).text);
        print_row(out, t->A[i], widths);
    }
    fputs("  ", stdout);
    print_dashes(node_width + 1);
    putchar('+');
    print_dashes(total);
    printf("\n  %*s |", node_width, "");
    print_row(out, t->b, widths);
}

static void print_sequence(const page *out, const hs_splitting *sequence)
{
    int width = 5;
    for (int i = 0; i <= sequence->kicks; i++)
        width = widen(out, width, sequence->drift[i]);
    printf("\n  %-*s  then kick\n", width + 1, " drift");
    for (int i = 0; i <= sequence->kicks; i++) {
        const int sign = sequence->drift[i] < 0;
        printf("  %s%-*s", sign ? "" : " ", i < sequence->kicks ? width + sign : 0,
               coefficient(out, sequence->drift[i]).text);
        if (i < sequence->kicks)
            printf(" %s%s", sequence->kick[i] < 0 ? "" : " ",
                   coefficient(out, sequence->kick[i]).text);
        putchar('\n');
    }
}

static void print_coefficients(const page *out, const char *name)
{
    const hs_method *method = out->method;
    const int s = method->p.s;
    hs_splitting sequence;
    if (method->separable_only && hs_method_as_splitting(method, &sequence)) {
        printf("%s: a splitting method with %d force%s a step, %s\n", name, sequence.kicks,
               sequence.kicks == 1 ? "" : "s",
               method->on_flows ? "whose drifts follow Kepler orbits" : "for separable H only");
        print_sequence(out, &sequence);
        return;
    }
    printf("%s: a %sRunge-Kutta method with %d stage%s%s\n", name,
           method->partitioned ? "partitioned " : "", s, s == 1 ? "" : "s",
           method->separable_only ? ", for separable H only" : "");
    puts(method->partitioned ? "\non p:" : "");
    print_tableau(out, HS_P_HALF);
    if (method->partitioned) {
        puts("\non q:");
        print_tableau(out, HS_Q_HALF);
    }
}

static void label(const char *text)
{
    printf("%-22s", text);
}

static void print_line(const char *name, const char *value)
{
    label(name);
    puts(value);
}

static const char *yes_no(bool value)
{
    return value ? "yes" : "no";
}

static const char *yes_no_separable(bool general, bool separable)
{
    return separable && !general ? "only on separable H" : yes_no(general);
}

static void print_order(const char *name, hs_order order)
{
    label(name);
    printf("%s%d\n", order.exact ? "" : "at least ", order.order);
}

static void print_defects(const page *out)
{
    const hs_defects *defects = &out->profile->defects;
    if (!out->profile->general.order.exact)
        return;
    label("first to fail");
    if (defects->complete)
        printf("%d of the %d conditions of order %d", defects->failures, defects->trees,
               out->profile->general.order.order + 1);
    else
        printf("order %d, whose conditions are too many to check",
               out->profile->general.order.order + 1);
    int width = 0;
    bool primes = false;
    for (int i = 0; i < defects->listed; i++) {
        const int length = (int)strlen(defects->first[i].condition);
        width = length > width ? length : width;
        primes |= strchr(defects->first[i].condition, '\'') != NULL;
    }
    puts(primes ? " (' marks the tableau on q)" : "");
    for (int i = 0; i < defects->listed; i++) {
        label("");
        printf("  %-*s  is off by %.4g\n", width, defects->first[i].condition,
               defects->first[i].residual);
    }
    if (defects->complete) {
        label("principal error norm");
        printf("%.6g\n", defects->norm);
    }
}

static void print_polynomial(const page *out, const hs_polynomial *f, bool enclosed)
{
    enclosed &= f->degree > 0;
    fputs(enclosed ? "(1" : "1", stdout);
    for (int k = 1; k <= f->degree; k++) {
        if (f->c[k] == 0)
            continue;
        const hs_coefficient size = coefficient(out, fabsq(f->c[k]));
        const bool one = !strcmp(size.text, "1");
        printf(" %c %s%sz", f->c[k] < 0 ? '-' : '+', one ? "" : size.text, one ? "" : " ");
        if (k > 1)
            printf("^%d", k);
    }
    fputs(enclosed ? ")" : "", stdout);
}

static void print_a_stability(const hs_stability *stability)
{
    label("A-stable");
    if (stability->a_stable || isinf(stability->at_infinity))
        puts(yes_no(stability->a_stable));
    else if (stability->left_pole)
        puts("no: R has a pole in the left half-plane");
    else
        printf("no: |R| reaches %.*g on the imaginary axis\n", stability->peak > 1.001 ? 5 : 16,
               stability->peak);
}

static void print_half(const page *out, int half)
{
    const hs_simplifying *simplifying = &out->profile->simplifying[half];
    const hs_stability *stability = &out->profile->stability[half];
    if (out->method->partitioned)
        printf("\nthe tableau on %c alone:\n", half == HS_P_HALF ? 'p' : 'q');
    label("simplifying");
    printf("B(%d), C(%d), D(%d)\n", simplifying->p, simplifying->eta, simplifying->zeta);
    label("R(z)");
    print_polynomial(out, &stability->R.P, stability->R.Q.degree > 0);
    if (stability->R.Q.degree > 0) {
        if (stability->R.P.degree > 2) {
            putchar('\n');
            label("");
        }
        fputs(" / ", stdout);
        print_polynomial(out, &stability->R.Q, true);
    }
    putchar('\n');
    print_a_stability(stability);
    print_line("L-stable", yes_no(stability->l_stable));
    print_line("algebraically stable", yes_no(stability->algebraically_stable));
}

static void print_equals(const hs_profile *profile, const char *name)
{
    int printed = 0;
    for (int i = 0; i < profile->equal_count; i++) {
        if (!strcasecmp(profile->equals[i].text, name))
            continue;
        if (printed++)
            fputs(", ", stdout);
        else
            label("equals");
        fputs(profile->equals[i].text, stdout);
    }
    if (printed)
        putchar('\n');
}

void print_method(const char *name, const hs_method *method, const hs_profile *profile, int digits)
{
    const page out = {method, profile, digits};
    const struct hs_behaviour *any = &profile->general, *separable = &profile->separable;
    print_coefficients(&out, name);
    putchar('\n');
    if (method->rounding.digits) {
        label("precision");
        printf("%d digits: what follows holds to about %.0e\n", method->rounding.digits,
               (double)method->precision);
    }
    print_equals(profile, name);
    print_order("order", any->order);
    if (method->on_flows) {
        label("order for planets");
        printf("%d, in the error that is linear in their masses\n", hs_linear_order(method));
    }
    if (method->partitioned && !method->separable_only)
        print_order("order on separable H", separable->order);
    print_defects(&out);
    print_line("explicit", yes_no_separable(any->is_explicit, separable->is_explicit));
    print_line("symplectic", yes_no_separable(any->symplectic, separable->symplectic));
    print_line("symmetric", yes_no(profile->symmetric));
    if (!method->partitioned)
        print_line("equal adjoints", yes_no(profile->equal_adjoints));
    for (int half = 0; half < profile->halves; half++)
        print_half(&out, half);
}
