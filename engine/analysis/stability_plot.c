#include "engine/analysis/stability_plot.h"

#include "output/plot/figure.h"

#include <complex.h>
#include <math.h>

enum { GRID = 401, RAYS = 90, RADII = 300, STEPS = 1000 };

/* R with rounded coefficients: ample for a picture, and much faster. */
typedef struct picture {
    int degree;
    long double P[HS_MAX_STAGES + 1], Q[HS_MAX_STAGES + 1];
} picture;

static picture picture_of(const hs_rational *R)
{
    picture rounded = {.degree = R->P.degree > R->Q.degree ? R->P.degree : R->Q.degree};
    for (int k = 0; k <= rounded.degree; k++) {
        rounded.P[k] = (long double)R->P.c[k];
        rounded.Q[k] = (long double)R->Q.c[k];
    }
    return rounded;
}

/* (|R| - 1) / (|R| + 1), which stays finite at a pole. */
static double excess(const picture *R, double complex z)
{
    long double complex P = 0, Q = 0;
    for (int k = R->degree; k >= 0; k--) {
        P = P * z + R->P[k];
        Q = Q * z + R->Q[k];
    }
    return (double)((cabsl(P) - cabsl(Q)) / (cabsl(P) + cabsl(Q)));
}

/* A square that holds the origin and the region's boundary, or some of it if that is unbounded. */
static void frame(const picture *R, bool unbounded, hs_panel *panel)
{
    const double reach = unbounded ? 3 + 2 * R->degree : 30 + 10 * R->degree;
    double left = -1, right = 1, top = 1;
    for (int ray = 0; ray <= RAYS; ray++) {
        const double complex direction = cexp(I * M_PI * ray / RAYS);
        bool was_inside = false;
        for (int k = 0; k <= RADII; k++) {
            const double complex z = direction * pow(reach, (double)k / RADII);
            const bool inside = excess(R, z) <= 1e-9;
            if (k > 0 && inside != was_inside) {
                left = fmin(left, creal(z));
                right = fmax(right, creal(z));
                top = fmax(top, cimag(z));
            }
            was_inside = inside;
        }
    }
    const double half = unbounded ? reach : 1.15 * fmax(top, (right - left) / 2);
    const double middle = unbounded ? 0 : (left + right) / 2;
    panel->x = (hs_axis){.label = "Re z", .low = middle - half, .high = middle + half};
    panel->y = (hs_axis){.label = "Im z", .low = -half, .high = half};
}

static void add_guide(hs_figure *figure, double x0, double y0, double x1, double y1)
{
    const double x[] = {x0, x1}, y[] = {y0, y1};
    hs_figure_add(figure, &(hs_series){.style = HS_STYLE_GUIDE, .count = 2, .x = x, .y = y});
}

static bool draw_region(hs_figure *figure, const hs_stability *stability, const char *title,
                        hamsim_error *err)
{
    HS_AUTO_FREE double *f = hs_alloc(GRID * GRID, sizeof *f, err);
    if (!f)
        return false;
    const picture R = picture_of(&stability->R);
    hs_panel panel = {.title = title, .same_scale = true};
    frame(&R, fabs(stability->at_infinity - 1) < 1e-6, &panel);
    const double cell = (panel.x.high - panel.x.low) / (GRID - 1);
    for (int j = 0; j <= GRID / 2; j++) /* the region is its own mirror image */
        for (int i = 0; i < GRID; i++)
            f[j * GRID + i] = f[(GRID - 1 - j) * GRID + i] =
                excess(&R, panel.x.low + i * cell + I * (panel.y.low + j * cell)) - 1e-12;
    hs_figure_panel(figure, &panel);
    hs_figure_region(figure, "|R(z)| ≤ 1", f, GRID);
    add_guide(figure, panel.x.low, 0, panel.x.high, 0);
    add_guide(figure, 0, panel.y.low, 0, panel.y.high);
    return true;
}

static bool draw_oscillator(hs_figure *figure, const hs_method *method, const char *title,
                            hamsim_error *err)
{
    double h[STEPS + 1] = {0}, radius[STEPS + 1] = {0};
    const double longest = 10;
    for (int k = 0; k <= STEPS; k++)
        h[k] = longest * k / STEPS;
    if (!hs_stability_on_oscillator(method, h, radius, STEPS + 1, err))
        return false;
    hs_figure_panel(figure, &(hs_panel){
                                .title = title,
                                .x = {.label = "hω on the oscillator", .high = longest},
                                .y = {.label = "growth per step (stable up to 1)", .high = 3},
                            });
    add_guide(figure, 0, 1, longest, 1);
    hs_figure_add(figure, &(hs_series){.count = STEPS + 1, .x = h, .y = radius});
    return true;
}

bool hs_stability_plot(const hs_method *method, const hs_profile *profile, const char *name,
                       const char *path, hamsim_error *err)
{
    static const char *const titles[] = {"the tableau on p", "the tableau on q"};
    HS_AUTO_FIGURE hs_figure *figure = hs_figure_new(err);
    if (!figure || (method->partitioned && !draw_oscillator(figure, method, name, err)))
        return false;
    for (int half = 0; half < 2 && half < profile->halves; half++)
        if (!draw_region(figure, &profile->stability[half],
                         method->partitioned ? titles[half] : name, err))
            return false;
    return hs_figure_save(figure, path, err);
}
