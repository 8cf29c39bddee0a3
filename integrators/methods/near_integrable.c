/* To first order in eps, kicks only sample B along the flow of A, so a step is a quadrature rule.
 */
#include "integrators/methods/near_integrable.h"

#include "integrators/methods/collocation.h"
#include "integrators/methods/tableau.h"

void hs_method_saba(int kicks, hs_method *method)
{
    hs_quad nodes[HS_MAX_STAGES], reached = 0;
    hs_tableau_gauss(kicks, &method->p);
    hs_tableau_nodes(&method->p, nodes);
    hs_splitting sequence = {.kicks = kicks};
    for (int i = 0; i < kicks; reached = nodes[i++]) {
        sequence.drift[i] = nodes[i] - reached;
        sequence.kick[i] = method->p.b[i];
    }
    sequence.drift[kicks] = 1 - reached;
    hs_method_from_splitting(&sequence, method);
}

/* With x for the step times d/dt, a step lacks the change in w(x) B, where
 * w = 1/x - 1/(2 sinh(x/2)). Gives the derivatives of w at 0, of the orders 1, 3, 5 and so on. */
static void find_derivatives(int count, hs_quad *derivatives)
{
    hs_quad reciprocal[HS_MAX_CORRECTOR] = {1}, factorial = 1; /* of sinh(x/2)/(x/2), by x^2 */
    for (int k = 1; k <= count; k++) {
        hs_quad term = 1;
        for (int j = 1; j <= k; j++) {
            term /= 4 * (2 * j) * (2 * j + 1);
            reciprocal[k] -= term * reciprocal[k - j];
        }
        derivatives[k - 1] = -reciprocal[k] * factorial;
        factorial *= (2 * k) * (2 * k + 1);
    }
}

/* Kicks of b at the time a and of -b at -a make 2 b sinh(a x). The spacing is that of Wisdom
 * (2006). */
hs_splitting hs_corrector(int order)
{
    const int pairs = order / 2;
    const hs_quad spacing = sqrtq(7.0Q / 40);
    hs_quad derivatives[HS_MAX_CORRECTOR];
    hs_splitting sequence = {.kicks = 2 * pairs};
    find_derivatives(pairs, derivatives);
    for (int i = 1; i <= pairs; i++) {
        /* Lagrange's polynomial in a^2 for this node, applied to the derivatives. */
        hs_quad polynomial[HS_MAX_CORRECTOR] = {1}, sum = 0;
        for (int j = 1; j <= pairs; j++)
            for (int k = pairs; j != i && k-- > 0;)
                polynomial[k] =
                    ((k ? polynomial[k - 1] / (spacing * spacing) : 0) - j * j * polynomial[k]) /
                    (i * i - j * j);
        for (int k = 0; k < pairs; k++)
            sum += polynomial[k] * derivatives[k];
        sequence.kick[pairs + i - 1] = sum / (2 * i * spacing);
        sequence.kick[pairs - i] = -sequence.kick[pairs + i - 1];
    }
    for (int i = 0; i <= 2 * pairs; i++)
        sequence.drift[i] = spacing * (i == 0 || i == 2 * pairs ? -pairs : i == pairs ? 2 : 1);
    return sequence;
}

/* The sum of the kicks times a power of their times. `size` gains that of its terms. */
static hs_quad moment(const hs_splitting *sequence, hs_quad time, int power, hs_quad *size)
{
    hs_quad sum = 0;
    for (int i = 0; i < sequence->kicks; i++) {
        time += sequence->drift[i];
        sum += sequence->kick[i] * powq(time, power);
        *size += fabsq(sequence->kick[i] * powq(time, power));
    }
    return sum;
}

int hs_linear_order(const hs_method *method)
{
    const hs_splitting corrector = hs_corrector(method->corrector);
    hs_splitting step;
    hs_method_as_splitting(method, &step);
    for (int power = 0;; power++) {
        hs_quad size = 0;
        const hs_quad sum = moment(&step, -0.5Q, power, &size) +
                            moment(&corrector, 0.5Q, power, &size) -
                            moment(&corrector, -0.5Q, power, &size);
        const hs_quad integral = power % 2 ? 0 : ldexpq(1, -power) / (power + 1);
        if (fabsq(sum - integral) > 1e3Q * method->precision * (size + integral))
            return power;
    }
}
