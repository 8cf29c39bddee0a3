// Boost.Odeint on fixed-size arrays, with the force inlined. See problem.h.
// WIDTH, which the command line defines, is how many members make one state.
#include "problem.h"

#include <algorithm>
#include <array>
#include <string>

#include <boost/numeric/odeint.hpp>

namespace ode = boost::numeric::odeint;

// `Width` members as one state, by components. Above 1, the compiler vectorises the loops over
// them.
template <int Width> using Half = std::array<double, 2 * Width>;
template <int Width> using State = std::array<double, 4 * Width>;

template <int Width> static void forces(const double *q, double *f)
{
#pragma omp simd
    for (int i = 0; i < Width; i++)
        kepler_force(q[i], q[Width + i], &f[i], &f[Width + i]);
}

// Calls step(q, p) for every block of members.
template <int Width, class Step>
static double kepler(const work &w, double *q, double *p, Step step)
{
    double error = 0;
    for (long first = 0; first < w.members; first += Width) {
        for (int i = 0; i < Width; i++) {
            double y[4];
            kepler_start(value_of(&w, first + i), y);
            q[i] = y[0], q[Width + i] = y[1], p[i] = y[2], p[Width + i] = y[3];
        }
        for (long sample = 0; sample < w.samples; sample++) {
            for (long n = w.steps / w.samples; n > 0; n--)
                step();
            for (int i = 0; i < Width; i++)
                error = std::max(error, kepler_error(q[i], q[Width + i], p[i], p[Width + i]));
        }
    }
    return error;
}

template <int Width, class Stepper> static double kepler_rk(const work &w, Stepper stepper)
{
    State<Width> y;
    const auto system = [](const State<Width> &x, State<Width> &rate, double) {
        std::copy_n(&x[2 * Width], 2 * Width, rate.data());
        forces<Width>(x.data(), &rate[2 * Width]);
    };
    return kepler<Width>(w, y.data(), &y[2 * Width],
                         [&] { stepper.do_step(system, y, 0.0, w.step); });
}

template <int Width> static double kepler_sb3a(const work &w)
{
    ode::symplectic_rkn_sb3a_mclachlan<Half<Width>> stepper;
    Half<Width> q, p;
    const auto system = [](const Half<Width> &x, Half<Width> &f) {
        forces<Width>(x.data(), f.data());
    };
    return kepler<Width>(w, q.data(), p.data(),
                         [&] { stepper.do_step(system, q, p, 0.0, w.step); });
}

// With -ffast-math, the sines come from glibc's vector library.
static double pendulum_sb3a(const work &w)
{
    using Block = std::array<double, WIDTH>;
    ode::symplectic_rkn_sb3a_mclachlan<Block> stepper;
    const auto system = [](const Block &x, Block &f) {
#pragma omp simd
        for (int i = 0; i < WIDTH; i++)
            f[i] = -sin(x[i]);
    };
    double error = 0;
    for (long first = 0; first < w.members; first += WIDTH) {
        Block q, p = {};
        for (int i = 0; i < WIDTH; i++)
            q[i] = value_of(&w, first + i);
        const Block start = q;
        for (long sample = 0; sample < w.samples; sample++) {
            for (long n = w.steps / w.samples; n > 0; n--)
                stepper.do_step(system, q, p, 0.0, w.step);
            for (int i = 0; i < WIDTH; i++)
                error = std::max(error, fabs((cos(q[i]) - p[i] * p[i] / 2) / cos(start[i]) - 1));
        }
    }
    return error;
}

template <int Count> static boost::array<double, Count> read(char **&number)
{
    boost::array<double, Count> row;
    for (double &x : row)
        x = atof(*number++);
    return row;
}

// A tableau of six stages, given as the rows of A below the diagonal, then b, then c.
static auto six_stages(char **number)
{
    using Stepper = ode::explicit_generic_rk<6, 5, State<WIDTH>, double, State<WIDTH>, double,
                                             ode::array_algebra, ode::default_operations,
                                             ode::initially_resizer>;
    const auto A = Stepper::coef_a_type{read<1>(number), read<2>(number), read<3>(number),
                                        read<4>(number), read<5>(number)};
    const auto b = read<6>(number), c = read<6>(number);
    return Stepper(A, b, c);
}

static double run(const work &w)
{

    const std::string method = w.method;
    if (std::string(w.model) == "pendulum")
        return pendulum_sb3a(w);
    if (method == "rk4")
        return kepler_rk<WIDTH>(w, ode::runge_kutta4<State<WIDTH>>());
    if (method == "rk5c")
        return kepler_rk<WIDTH>(w, six_stages(w.tableau));
    if (method == "mclachlan4")
        return kepler_sb3a<WIDTH>(w);
    return NAN;
}

int main(int, char **argv)
{
    const work w = work_from(argv);
    const double started = now();
    return report(started, run(w));
}
