/* All of hamsim's use of MPI. */
#include "tools/cli/ranks.h"

#include "build_config.h"
#include "support/clock.h"
#include "tools/cli/command.h"
#include "tools/cli/stop.h"

#include <unistd.h>

static long variable(const char *name)
{
    const char *text = getenv(name);
    return text && *text ? strtol(text, NULL, 10) : -1;
}

/* What `srun --pty` tells a shell about its ranks is not about the commands that are typed there.
 */
static bool is_typed_in_a_job(void)
{
    return getenv("SLURM_PTY_PORT") && variable("SLURM_TASK_PID") != getpid() &&
           !getenv("OMPI_COMM_WORLD_SIZE") && !getenv("MPI_LOCALNRANKS");
}

/* How many processes the launcher started, or at least; 0 if PMIx started us and does not say.
 * mpirun comes first, as it may itself run within a Slurm step. */
static long launched_count(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    if (is_typed_in_a_job())
        return 1;
    for (size_t i = 0; i < HS_COUNT(names); i++)
        if (variable(names[i]) > 0)
            return variable(names[i]);
    const long rank = variable("PMIX_RANK");
    return rank < 0 ? 1 : rank ? rank + 1 : 0;
}

#if HAMSIM_MPI

#include <mpi.h>

/* After a signal, a rank that does not answer for this long is taken for dead. */
static const double PATIENCE_SECONDS = 30;

/* The ranks keep one reduction to the maximum under way, and each starts the next when it has seen
 * the last. So all see the same sequence of results, and no message is ever left unreceived. */
enum { WORKING, FAILURE, SIGNAL, FIELDS };
static struct {
    int own[FIELDS], all[FIELDS];
    MPI_Request request;
    bool under_way;
} pulse;

bool ranks_start(ranks *self, hamsim_error *err)
{
    *self = (ranks){.count = 1, .on_this_machine = 1};
    const long launched = launched_count();
    if (launched == 1)
        return true;
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &self->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &self->count);
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &self->on_this_machine);
    MPI_Comm_free(&machine);
    if (self->count > 1)
        return true;
    MPI_Finalize();
    return launched == 0 ||
           hs_refuse(err,
                     "started as one of %ld ranks, but MPI sees only this one; use the launcher of "
                     "the MPI that hamsim was built with, or give each process its own --shard I/N",
                     launched);
}

void ranks_end(const ranks *self)
{
    if (self->count > 1)
        MPI_Finalize();
}

static void await(const ranks *self, MPI_Request *request)
{
    double deadline = 0;
    for (useconds_t nap = 50;; nap = nap < 5000 ? nap + nap / 4 : nap) {
        int done;
        MPI_Test(request, &done, MPI_STATUS_IGNORE);
        if (done)
            return;
        if (self->while_waiting)
            self->while_waiting(self->context);
        if (stop_request > 0 && deadline == 0)
            deadline = hs_clock() + PATIENCE_SECONDS;
        if (deadline > 0 && hs_clock() > deadline) {
            if (self->rank == 0)
                print_note("another rank does not answer; ending the job");
            MPI_Abort(MPI_COMM_WORLD, SIGNAL_STATUS + stop_request);
        }
        usleep(nap);
    }
}

/* The analyser does not know that MPI_Test completes a request. */
/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker) */
static void pulse_send(const ranks *self, bool working, int status)
{
    pulse.own[WORKING] = working;
    const int precedence = status < SIGNAL_STATUS ? self->count - self->rank : 0;
    pulse.own[FAILURE] = status ? precedence * 256 + status : 0;
    pulse.own[SIGNAL] = stop_request > 0 ? stop_request : 0;
    MPI_Iallreduce(pulse.own, pulse.all, FIELDS, MPI_INT, MPI_MAX, MPI_COMM_WORLD, &pulse.request);
    pulse.under_way = true;
}

static void pulse_receive(void)
{
    pulse.under_way = false;
    if (stop_request == 0 && pulse.all[SIGNAL])
        stop_request = pulse.all[SIGNAL];
    if (stop_request == 0 && pulse.all[FAILURE] && pulse.all[WORKING])
        stop_request = STOP_FOR_ANOTHER_RANK;
}

void ranks_poll(const ranks *self)
{
    if (self->count == 1)
        return;
    if (!pulse.under_way)
        pulse_send(self, true, 0);
    int done;
    MPI_Test(&pulse.request, &done, MPI_STATUS_IGNORE);
    if (done)
        pulse_receive();
}

verdict ranks_agree(const ranks *self, int status)
{
    if (self->count == 1)
        return (verdict){status, 0};
    do {
        if (!pulse.under_way)
            pulse_send(self, false, status);
        await(self, &pulse.request);
        pulse_receive();
    } while (pulse.all[WORKING]);
    return (verdict){pulse.all[FAILURE] % 256, self->count - pulse.all[FAILURE] / 256};
}

bool ranks_await_turn(const ranks *self)
{
    int go_on = 1;
    if (self->rank > 0) {
        MPI_Request request;
        MPI_Irecv(&go_on, 1, MPI_INT, self->rank - 1, 0, MPI_COMM_WORLD, &request);
        await(self, &request);
    }
    return go_on;
}

void ranks_pass_turn(const ranks *self, bool go_on)
{
    const int message = go_on;
    if (self->rank + 1 < self->count) {
        MPI_Request request;
        MPI_Isend(&message, 1, MPI_INT, self->rank + 1, 0, MPI_COMM_WORLD, &request);
        await(self, &request);
    }
}
/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

#else

bool ranks_start(ranks *self, hamsim_error *err)
{
    *self = (ranks){.count = 1, .on_this_machine = 1};
    const long launched = launched_count();
    return launched <= 1 ||
           hs_refuse(err,
                     "started as one of %ld ranks, but this hamsim was built without MPI; build it "
                     "with -DHAMSIM_MPI=ON, or give each process its own --shard I/N",
                     launched);
}

void ranks_end(const ranks *self)
{
    (void)self;
}

void ranks_poll(const ranks *self)
{
    (void)self;
}

verdict ranks_agree(const ranks *self, int status)
{
    return (verdict){status, self->rank};
}

bool ranks_await_turn(const ranks *self)
{
    return self->rank == 0;
}

void ranks_pass_turn(const ranks *self, bool go_on)
{
    (void)self;
    (void)go_on;
}

#endif
